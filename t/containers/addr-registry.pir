# An AddrRegistry counts PMCs by identity.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    $P0 = new 'AddrRegistry'
    $P1 = box "same"
    $P2 = box "same"
    $P0[$P1] = $P1
    $P0[$P1] = $P1
    .count({$I0 = $P0[$P1]})
    .count({$I0 = $P0[$P2]})
    delete $P0[$P1]
    dump($P0)
    delete $P0[$P1]
    .count({$I0 = elements $P0})
.end
