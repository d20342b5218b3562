# In a MultiArray the parts of a key are coordinates, and the first varies fastest.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    $P0 = new 'Key'
    $P0 = 2
    $P1 = clone $P0
    push $P0, $P1
    $P1 = list(0, 4, 1, $P0)
    $P0 = new 'MultiArray', $P1
    $P0[0; 0] = "a"
    $P0[0; 1] = "c"
    $P0[1; 0] = "b"
    .count({exists $I0, $P0[1; 1]})
    $P2 = clone $P0
    $P2[1; 1] = "d"
    dump($P2)
    .show({$S0 = typeof $P2})
    .refused({$P0[0; 2] = 1})
    .refused({$P0[0; 0; 0] = 1})
    push $P1, 0
    .refused({$P0 = new 'MultiArray', $P1})
.end
