# The types of both operands decide the type of a result.
.include "lib/show.pir"

.sub main :main
    .make($P0, 'Integer', 7)
    .make($P1, 'Integer', -2)
    .make($P2, 'Float', 0.5)
    .make($P3, 'String', "3")
    $P9 = n_add $P0, $P1
    .show($P9)
    $P9 = n_sub $P0, $P2
    .show($P9)
    $P9 = n_mul $P0, $P3
    .show($P9)
    $P9 = n_add $P3, 1.5
    .show($P9)
    $P9 = n_div $P0, 7
    .show($P9)
    $P9 = n_fdiv $P0, $P1
    .show($P9)
    $P9 = n_fdiv $P0, $P2
    .show($P9)
    $P9 = n_mod $P0, $P1
    .show($P9)
    $P9 = n_cmod $P0, $P1
    .show($P9)
    $P9 = n_mod $P2, -2
    .show($P9)
    $P9 = n_pow $P1, 5
    .show($P9)
    $P9 = n_pow $P0, $P1
    .show($P9)
    $P9 = n_pow $P0, $P2
    .show($P9)
    $P9 = n_neg $P2
    .show($P9)
    $P9 = n_abs $P1
    .show($P9)
.end
