# Hashes and Arrays clone their elements, other arrays share them, and equality looks inside.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    $P9 = box 1
    $P0 = list($P9)
    $P1 = clone $P0
    $P2 = hash($P9 :named("a"), $P0 :named("b"))
    $P3 = clone $P2
    $P4 = new 'Array'
    assign $P4, $P0
    $P5 = clone $P4
    .count({iseq $I0, $P2, $P3})
    inc $P9
    dump($P1)
    dump($P5)
    .count({$I0 = $P3["a"]})
    .count({iseq $I0, $P0, $P1})
    .count({iseq $I0, $P2, $P3})
    .count({iseq $I0, $P0, $P4})

    $P2["self"] = $P2
    .refused({$P3 = clone $P2})
    push $P0, $P0
    .refused({$S0 = get_repr $P0})
.end
