# The left operand decides whether PMCs compare as numbers or as text.
.include "lib/show.pir"

.macro order(op, left, right)
    $I0 = .op .left, .right
    say $I0
.endm

.sub main :main
    .make($P0, 'Integer', 9)
    .make($P1, 'String', "10")
    .make($P2, 'Float', 9.5)
    .make($P3, 'BigInt', "99999999999999999999")
    .order(cmp, $P0, $P1)
    .order(cmp, $P1, $P0)
    .order(cmp_num, $P1, $P0)
    .order(cmp_str, $P0, $P1)
    .order(cmp, $P0, "10")
    .order(iseq, $P0, $P2)
    .order(islt, $P0, $P3)
    .order(isgt, $P3, $P2)

    say "NaN is unordered"
    $N0 = "NaN"
    $P2 = $N0
    .order(iseq, $P2, $P0)
    .order(isle, $P2, $P0)
    .order(isge, $P2, $P0)
    .order(isne, $P2, $P0)

    say "identity"
    $P4 = clone $P0
    .order(iseq, $P0, $P4)
    .order(issame, $P0, $P4)
    .order(isntsame, $P0, $P4)

    say "Undef"
    $P5 = new 'Undef'
    $P6 = new 'Undef'
    .order(iseq, $P5, $P6)
    .order(iseq, $P5, 0)
    .order(cmp_num, $P5, $P0)
    .throws({ $I0 = cmp $P5, $P0 })
.end
