# An edit in place reaches every register that shares the string, and no clone, part or constant.
.sub main :main
    .local string text, alias, copy, part, longer
    text = "abcdef"
    alias = text
    copy = clone text
    $S0 = substr text, 1, 2, "XYZ"
    show($S0, text, alias, copy)
    substr text, 7, 0, "!"
    substr text, 0, 1, ""
    substr text, -2, -1, "."
    show(alias)
    upcase text
    chopn text, 1
    reverse text
    show(alias)

    substr text, 0, 1, "1"
    substr text, 1, 1, "2"
    copy = clone text
    substr text, 2, 1, "3"
    part = substr text, 2, 3
    substr text, 3, 1, "4"
    longer = text . "+"
    substr text, 4, 1, "5"
    assign $S1, text
    substr text, 0, 1, "0"
    substr text, 1, 1, unicode:"\u263a"
    show(alias, copy, part, longer, $S1)

    $P0 = new 'Hash'
    text = "key"
    substr text, 0, 1, "K"
    $P0[text] = 1
    substr text, 2, 1, "g"
    $P0[text] = 2
    $I0 = $P0["Key"]
    $I1 = $P0["Keg"]
    show($I0, $I1)
.end

.include "show.inc"
