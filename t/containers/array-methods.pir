# The methods of arrays, assignment, and get_repr.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    $P0 = list(1)
    $P0.'push'(2)
    $P0.'unshift'(0)
    $P0.'append'($P0)
    $P1 = $P0.'pop'()
    $P2 = $P0.'shift'()
    say $P1
    say $P2
    .show({$S0 = get_repr $P0})
    $P1 = new 'FixedPMCArray'
    assign $P1, $P0
    .show({$S0 = get_repr $P1})
    $P2 = box 1
    .refused({assign $P1, $P2})
    $P0 = new 'FixedBooleanArray'
    $P0 = 4
    $P0.'fill'(1)
    $P0[2] = 0
    say $P0
    .const .FixedIntegerArray parsed = "(1, -2, 0x1F, 0b11)"
    dump(parsed)
.end
