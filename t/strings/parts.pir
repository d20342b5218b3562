# substr, ord and chopn count negative offsets from the end, and stop at the string's ends.
.sub main :main
    .local string text
    text = "abcdef"
    $S0 = substr text, 2
    $S1 = substr text, -2, 9
    $S2 = substr text, 6, 1
    $S3 = substr text, 99, 0
    show($S0, $S1, $S2, $S3)
    $I0 = ord text
    $I1 = ord text, -1
    $S0 = chr 0x41
    show($I0, $I1, $S0)
    $S0 = chopn text, 2
    $S1 = chopn text, -2
    $S2 = chopn text, 99
    $S3 = chopn text, -99
    show($S0, $S1, $S2, $S3, text)
    $S0 = repeat "ab", 3
    $S1 = repeat "ab", 0
    $S2 = replace text, 1, 4, "-"
    new $S3
    show($S0, $S1, $S2, $S3, text)
.end

.include "show.inc"
