# An instance of a subclass of a scalar is an operand on either side, and a destination.
.include "lib/show.pir"

.sub main :main
    $P0 = subclass 'Integer', 'Count'
    $P0 = subclass 'Count', 'Dozen'
    .make($P0, 'Count', 5)
    .make($P1, 'Integer', 2)
    $P9 = n_add $P1, $P0
    .show($P9)
    $P9 = n_mul $P0, $P1
    .show($P9)
    $P0 = $P1 - 9
    .show($P0)
    $P0 <<= 64
    .show($P0)

    # An operand's own `get_integer` is used.
    $P2 = new 'Dozen'
    $P9 = n_add $P1, $P2
    .show($P9)
    $P9 = n_sub $P2, 2
    $S0 = typeof $P9
    say $S0
    $I0 = isgt $P2, $P1
    say $I0
.end

.namespace ['Dozen']

.sub get_integer :vtable :method
    .return (12)
.end
