# Each part of a key selects within what the one before gave.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    $P0 = list(1, 2)
    $P1 = hash($P0 :named("row"))
    $P2 = list($P1)
    $P2[0; "row"; 2] = "three"
    .show({$S0 = $P2[0; "row"; -1]})
    .count({$I0 = $P2[0; "none"; 1]})
    .count({exists $I0, $P2[0; "row"; 1]})
    .count({defined $I0, $P2[5; "row"; 1]})
    .count({$I0 = $P2})
    delete $P2[0; "row"; 0]
    delete $P2[0; "none"; 0]
    dump($P0)
    .refused({$P2[0; "none"; 0] = 1})

    $P3 = new 'Key'
    $P3 = "row"
    $P4 = new 'Key'
    $P4 = 1
    push $P3, $P4
    .show({$S0 = $P1[$P3]})
    .show({$S0 = get_repr $P3})
    $P5 = shift $P3
    .count({issame $I0, $P4, $P5})
    .refused({push $P4, $P3})
    .refused({push $P3, $P0})
.end
