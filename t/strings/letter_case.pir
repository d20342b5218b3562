# Case follows the charset: Latin-1 stays within itself, and Unicode text may change its length.
.sub main :main
    cases("mIxed Up")
    cases(iso-8859-1:"\xe9\xc0\xdf\xff\xf7")
    cases(unicode:"stra\xdfe D'OR")
    cases(unicode:"\u01c6\u039f\u03a3")
    $S0 = compose unicode:"e\u0301"
    $S0 = escape $S0
    $P0 = box "LOUD"
    $P1 = lower $P0
    show($S0, $P0, $P1)
.end

.sub cases
    .param string text
    $S0 = upcase text
    $S0 = escape $S0
    $S1 = downcase text
    $S1 = escape $S1
    $S2 = titlecase text
    $S2 = escape $S2
    show($S0, $S1, $S2)
.end

.include "show.inc"
