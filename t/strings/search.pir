# index and split find text whatever the width and charset of either string.
.sub main :main
    .local string wide, narrow_part
    wide = unicode:"\u263a aab aaab"
    narrow_part = substr wide, 2, 2
    $I0 = index "banana", "an"
    $I1 = index "banana", "an", 2
    $I2 = index "banana", ""
    $I3 = index "banana", "a", -1
    $I4 = index "banana", "a", 6
    show($I0, $I1, $I2, $I3, $I4)
    $I0 = index wide, "aab", 3
    $I1 = index "baa", narrow_part
    $I2 = index "a:", unicode:"\u263a"
    $I3 = index iso-8859-1:"\x00\xff", binary:"\xff"
    show($I0, $I1, $I2, $I3)

    $P0 = split ", ", ", a, b, "
    show($P0 :flat)
    $P0 = split "", "xyz"
    show($P0 :flat)
    $P0 = split " ", wide
    show($P0 :flat)
    $P0 = split ",", ""
    $I0 = elements $P0
    null $S0
    $P0 = split ",", $S0
    $I1 = isnull $P0
    show($I0, $I1)
.end

.include "show.inc"
