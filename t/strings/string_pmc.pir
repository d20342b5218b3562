# A String stays a string, is indexed by character, and has methods that edit it.
.sub main :main
    .local pmc text, copy, table
    text = new 'String'
    text = 2.5
    $S0 = typeof text
    $I0 = text
    $N0 = text
    show($S0, $I0, $N0)

    text = "abcdef"
    copy = clone text
    text[0] = 65
    text[-2] = "XYZ"
    $S0 = text[1]
    $I0 = text[1]
    $I1 = elements text
    $I2 = exists text[6]
    $I3 = exists text[7]
    show(text, copy, $S0, $I0, $I1, $I2, $I3)

    $S0 = "shared"
    text = $S0
    assign copy, $S0
    chopn $S0, 1
    show(text, copy)

    text = "a.b.c"
    text.'replace'(".", "..")
    reverse text
    table = new 'FixedIntegerArray'
    table = 99
    table[46] = 45
    trans text, table
    copy = "fF"
    $S0 = copy.'lower'()
    $I0 = copy.'to_int'(16)
    $I1 = is_integer "-12"
    $I2 = is_integer copy
    $I3 = is_integer "+"
    show(text, $S0, $I0, $I1, $I2, $I3)

    copy = iter copy
    $S0 = shift copy
    $S1 = shift copy
    $I0 = istrue copy
    show($S0, $S1, $I0)
.end

.include "show.inc"
