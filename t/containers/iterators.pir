# Iterators run both ways, can be reset, cloned, indexed and numbered.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    .include "iterator.pasm"
    $P0 = list("a", "b", "c")
    $P1 = new 'Iterator', $P0
    $P2 = $P1.'next'()
    $P2 = clone $P1
    .show({$S0 = $P1[1]})
    drain($P1)
    drain($P2)
    .refused({$S0 = shift $P1})
    $P1 = .ITERATE_FROM_END
    .show({$S0 = pop $P1})
    .show({$S0 = pop $P1})
    .refused({$P1 = 9})
    .refused({$P1 = new 'Iterator'})

    $P2 = hash(1 :named("x"), 2 :named("y"))
    $P1 = new 'Iterator', $P2
    .count({$I0 = $P1["y"]})
    $P1 = .ITERATE_FROM_END
    .show({$S0 = pop $P1})
    $P2 = box "hi"
    dump($P2)

    $P1 = new 'Enumerate', $P0
    $P2 = shift $P1
    $P2 = shift $P1
    dump($P2)

    $P1 = iter $P0
    $S0 = shift $P1
    $P2 = list($P1 :flat)
    dump($P2)
.end
