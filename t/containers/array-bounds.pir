# What an index outside the array does depends on the type.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    $P0 = new 'FixedIntegerArray'
    $P0 = 2
    .refused({$P0[2] = 1})
    .refused({$I0 = $P0[-1]})
    .refused({$P0 = 3})
    .refused({push $P0, 1})

    $P0 = list("a", "b")
    .show({$S0 = $P0[-1]})
    .refused({$S0 = $P0[-3]})
    .count({exists $I0, $P0[9]})
    $P1 = $P0[4]
    .count({isnull $I0, $P1})
    .count({$I0 = $P0})
    .refused({$P0 = -1})
    .refused({$P0[9223372036854775807] = 1})
    $P0 = 0
    .refused({$P1 = pop $P0})

    $P0 = new 'Array'
    $P0 = 2
    $P1 = $P0[-1]
    .show({$S0 = typeof $P1})
    .refused({$P0[2] = 1})

    $P0 = new 'IntList'
    .count({$I0 = $P0[5]})
    $P0[2] = 9
    dump($P0)
.end
