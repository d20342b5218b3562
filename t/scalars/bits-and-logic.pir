# Bit, string and logical operators on PMCs. `and`, `or` and `xor` give an operand itself.
.include "lib/show.pir"

.sub main :main
    .make($P0, 'Integer', 12)
    $P9 = n_band $P0, 10
    say $P9
    $P9 = n_bor $P0, 10
    say $P9
    $P9 = n_bxor $P0, 10
    say $P9
    $P9 = n_shr $P0, -2
    say $P9
    $P9 = n_neg $P0
    lsr $P9, 60
    say $P9
    $P9 = n_repeat $P0, 3
    .show($P9)
    .make($P1, 'String', "ab")
    $P9 = n_bxors $P1, "  "
    say $P9

    $P2 = new 'Integer'
    $P9 = and $P0, $P1
    say $P9
    $P9 = or $P2, $P0
    $I0 = issame $P9, $P0
    say $I0
    $P9 = xor $P0, $P1
    .show($P9)
    not $P2
    .show($P2)
    not $P1
    .show($P1)
.end
