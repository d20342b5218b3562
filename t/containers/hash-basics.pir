# A hash turns keys into strings, keeps their order, and reads a missing one as empty.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    $P0 = new 'Hash'
    $P0["b"] = 1
    $P0[7] = 2.5
    $S1 = "key"
    $P0[$S1] = "text"
    chopn $S1, 1
    $P0["b"] = 3
    .show({$S0 = get_repr $P0})
    .count({$I0 = $P0["7"]})
    .count({$I0 = $P0["none"]})
    $P1 = $P0["none"]
    .count({isnull $I0, $P1})
    $P1 = new 'Undef'
    $P0["undef"] = $P1
    .count({exists $I0, $P0["undef"]})
    .count({defined $I0, $P0["undef"]})
    delete $P0["b"]
    $P0["b"] = 4
    dump($P0)
    $I0 = typeof $P0[7]
    .show({$S0 = typeof $I0})
    .count({$I0 = typeof $P0["none"]})
.end
