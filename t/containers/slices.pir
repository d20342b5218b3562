# A range selects a new array, and the slice op iterates over the same elements.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    $P0 = list("a", "b", "c", "d", "e")
    $P1 = $P0[3 .. 99, 0]
    dump($P1)
    $P1 = $P0[-2 ..]
    dump($P1)
    $P1 = $P0[3 .. 1]
    dump($P1)
    $P2 = hash($P0 :named("k"), 2 :named("l"), 3 :named("m"))
    $P1 = $P2["k"; .. 1]
    dump($P1)
    .refused({$P0[1 .. 2] = 0})

    $P1 = slice $P0[.. 1, 4]
    drain($P1)
    $P1 = 0
    drain($P1)
    $P1 = slice $P2["l" .. "m"]
    drain($P1)
    .refused({$P1 = slice $P2["l" .. "many"]})
    slice $P1, $P0[1 .. 3], 1
    dump($P1)
    $P1 = new 'Slice' [2 .. 5]
    dump($P1)

    $P0 = new 'ResizableIntegerArray'
    $P0 = 3
    $P1 = $P0[1 ..]
    .show({$S0 = typeof $P1})
.end
