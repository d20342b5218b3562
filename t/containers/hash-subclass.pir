# An instance of a subclass of Hash is iterated by key, and takes nested keys.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    $P0 = subclass 'Hash', 'Record'
    $P0 = new 'Record'
    $P1 = list(4, 5)
    $P0["row"] = $P1
    $P0["other"] = $P0
    .count({$I0 = $P0["other"; "other"; "row"; 1]})
    dump($P0)
    $P1 = new 'Iterator', $P0
    drain($P1)
.end
