# A Capture keeps int keys in an array and others in a hash, also when it is subclassed.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    $P0 = subclass 'Capture', 'Node'
    $P0 = new 'Node'
    push $P0, "first"
    $P0[1] = "second"
    $P0["1"] = "named"
    .count({$I0 = elements $P0})
    $P1 = $P0.'get_array'()
    dump($P1)
    $P1 = $P0.'get_hash'()
    .show({$S0 = get_repr $P1})
    $P1 = new 'Iterator', $P0
    drain($P1)

    $P1 = new 'Capture'
    assign $P1, $P0
    $P2 = clone $P1
    .show({$S0 = shift $P1})
    dump($P0)
    $P3 = list($P2 :flat)
    dump($P3)
    .refused({assign $P1, $P3})
.end
