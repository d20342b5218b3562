# A Pair's key is set once, and its value by assign.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    $P0 = new 'Pair'
    $P0["name"] = 1
    .refused({$P0["other"] = 2})
    $P1 = clone $P0
    .count({iseq $I0, $P0, $P1})
    $P2 = box "new"
    assign $P0, $P2
    .count({iseq $I0, $P0, $P1})
    $P2 = $P0.'kv'()
    dump($P2)
    .refused({setref $P0, $P2})
.end
