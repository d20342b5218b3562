# Native ints wrap around, and no operand makes their ops trap.
.include "lib/show.pir"

.sub main :main
    $I0 = 1 << 63
    $I1 = $I0 / -1
    say $I1
    $I1 = $I0 % -1
    say $I1
    $I1 = abs $I0
    say $I1
    $I1 = $I0 >>> 63
    say $I1
    $I1 = shl $I1, 64
    say $I1
    $I2 = -7
    $I1 = $I2 % 3
    say $I1
    $I1 = cmod $I2, 3
    say $I1
    $I1 = $I2 ** 3
    say $I1
    $I1 = gcd $I2, 21
    say $I1
    $I1 = lcm $I2, 6
    say $I1
    $I1 = fact 20
    say $I1
    $I1 = rot 0x81, 1, 8
    say $I1
    $N0 = -2.5
    $I1 = floor $N0
    say $I1
    $N1 = $N0 % 2.0
    say $N1
.end
