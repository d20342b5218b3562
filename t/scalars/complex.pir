# Complex numbers: their text, parts, arithmetic and functions.
.include "lib/show.pir"

.sub main :main
    .make($P0, 'Complex', "3 + 4j")
    .make($P1, 'Complex', "-i")
    .make($P2, 'Integer', 2)
    $P9 = n_mul $P0, $P1
    say $P9
    $P9 = n_div $P0, $P1
    say $P9
    $P9 = n_sub $P2, $P0
    .show($P9)
    $P9 = n_pow $P0, 2
    say $P9
    $P9 = n_abs $P0
    .show($P9)
    $P9 = sqrt $P0
    say $P9
    $P9 = $P1.'sin'()
    say $P9
    $P0['real'] = 1.5
    $N0 = $P0[0]
    say $N0
    $P0 = "1e-3-2e2i"
    say $P0

    .throws({ $P0 = "1 + 2" })
    .throws({ $N0 = $P0['angle'] })
    .throws({ $N0 = $P0[2] })
    .throws({ mod $P0, 2 })
.end
