# Dividing by zero throws, except that a native number modulo zero is that number.
.include "lib/show.pir"

.sub main :main
    .make($P0, 'Integer', 1)
    .make($P1, 'Float', 1.0)
    .make($P2, 'BigInt', 1)
    .make($P3, 'Complex', "1+i")
    .throws({ div $P0, 0 })
    .throws({ fdiv $P0, 0 })
    .throws({ mod $P0, 0 })
    .throws({ cmod $P0, 0 })
    .throws({ div $P1, 0.0 })
    .throws({ mod $P1, 0 })
    .throws({ div $P2, 0 })
    .throws({ div $P3, 0 })
    $I0 = 0
    .throws({ $I1 = 5 / $I0 })
    $N0 = 0
    .throws({ $N1 = 5.0 / $N0 })
    $I1 = 5 % $I0
    say $I1
.end
