# An OrderedHash is indexed by name or position, and deleting leaves the positions alone.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    $P0 = new 'OrderedHash'
    $P0["x"] = 1
    $P0["y"] = 2
    $P0["z"] = 3
    $P0[0] = 10
    delete $P0["y"]
    .count({$I0 = $P0[2]})
    .refused({$I0 = $P0[1]})
    .refused({$I0 = $P0[3]})
    dump($P0)
    $P1 = clone $P0
    .count({$I0 = $P1[1]})
    .count({iseq $I0, $P0, $P1})
    $P0[1] = 20
    push $P0, 4
    $P1 = new 'Iterator', $P0
    drain($P1)
.end
