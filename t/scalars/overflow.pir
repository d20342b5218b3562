# An Integer that overflows becomes a BigInt, unless overflow is an error.
.include "lib/show.pir"
.include "errors.pasm"

.sub main :main
    .make($P0, 'Integer', 0x7fffffffffffffff)
    $P1 = n_sub $P0, -1
    .show($P1)
    $P1 = n_mul $P0, $P0
    .show($P1)
    $P1 = n_shl $P0, 1
    .show($P1)
    $P1 = clone $P0
    inc $P1
    .show($P1)
    $P2 = n_bnot $P0
    .show($P2)
    $P1 = n_neg $P2
    .show($P1)
    $P1 = n_fdiv $P2, -1
    .show($P1)
    $P1 = n_mod $P2, -1
    .show($P1)
    .make($P1, 'Integer', 3)
    pow $P1, 50
    .show($P1)

    errorson .PARROT_ERRORS_OVERFLOW_FLAG
    .throws({ $P0 += 1 })
    .throws({ dec $P2 })
    .throws({ abs $P2 })
    .show($P0)
.end
