# A BigInt is exact at any size, in any base, and refuses a result that is too large to hold.
.include "lib/show.pir"

.sub main :main
    .make($P0, 'BigInt', "-100000000000000000001")
    $P1 = n_fdiv $P0, 10
    say $P1
    $P1 = n_mod $P0, 10
    say $P1
    $P1 = n_cmod $P0, 10
    say $P1
    $P1 = n_shr $P0, 64
    .show($P1)
    $P1 = n_band $P0, 255
    say $P1
    $P1 = n_abs $P0
    $S0 = $P1[16]
    say $S0
    $P1[2] = "101"
    $S0 = get_repr $P1
    say $S0
    $P1 = n_mul $P0, 0.5
    .show($P1)
    .make($P1, 'Integer', -255)
    $S0 = $P1.'get_as_base'(16)
    say $S0

    .throws({ $I0 = $P0 })
    .throws({ $S0 = $P0[37] })
    .throws({ pow $P0, 1000000000000 })
    .throws({ shl $P0, 1000000000000 })
.end
