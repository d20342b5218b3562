# An SArray's entries keep their kinds, within a capacity that is set once.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    $P0 = new 'SArray'
    $P0 = 3
    push $P0, 1
    $P0[2] = "text"
    .count({$I0 = $P0})
    .count({$I0 = typeof $P0[2]})
    .refused({$S0 = $P0[0]})
    .refused({$P1 = $P0[1]})
    .refused({push $P0, 2})
    .refused({$P0 = 4})
    $P1 = clone $P0
    $P2 = shift $P0
    say $P2
    .show({$S0 = $P0[1]})
    .count({$I0 = $P1})
.end
