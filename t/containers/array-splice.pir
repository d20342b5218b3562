# splice and delete replace a run of elements; an array may be spliced into itself.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    $P0 = list(1, 2, 3, 4)
    $P1 = list("x", "y")
    splice $P0, $P1, 1, 1
    dump($P0)
    splice $P0, $P1, -2, 99
    dump($P0)
    splice $P0, $P0, 0, 4
    dump($P0)
    delete $P0[0]
    delete $P0[-1]
    delete $P0[77]
    dump($P0)
    splice $P0, $P1, 1, -2
    dump($P0)
    .refused({splice $P0, $P1, -9, 0})
    $P0 = new 'ResizableStringArray'
    .refused({splice $P0, $P1, 0, 0})
    $P0 = new 'FixedPMCArray'
    $P0 = 3
    $P1 = box "z"
    splice $P0, $P1, 0, 3
    dump($P0)
    .refused({splice $P0, $P1, 2, 2})
.end
