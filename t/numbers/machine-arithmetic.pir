# Narrow and unsigned ints, and floats that never throw.
.sub main
    $I0 = add32 2147483647, 1
    $I1 = sub32 -2147483648, 1
    $I2 = mul32 65536, 65537
    line($I0, $I1, $I2)
    $I0 = sign_extend 200, 8
    $I1 = sign_extend 383, 8
    $I2 = sign_extend -5, 64
    line($I0, $I1, $I2)

    $N0 = quiet_div 1.0, 0.0
    $N1 = quiet_div -1.0, 0.0
    $N2 = quiet_mod 1.0, 0.0
    $N3 = quiet_mod -7.5, 2.0
    $I0 = saturate $N0, 32
    $I1 = saturate $N1, 8
    $I2 = saturate $N2, 64
    $I3 = saturate -2.9, 32
    line($I0, $I1, $I2, $I3)

    $I0 = udiv -1, 2
    $I1 = umod -1, 10
    $I2 = ucmp -1, 1
    $I3 = uset 1e30
    $I4 = uset -3.0
    $S0 = uset -1
    line($I0, $I1, $I2, $I3, $I4, $S0)

    $N4 = uset -1
    $N5 = round32 0.1
    shortest_of($N0, $N1, $N2, $N3, $N4, $N5)
    shortest_of(2.0, -0.0, 0.0001, 0.00001, 1.5e-7, 9999999999999998.0, 1e16, 1e100)
    $S0 = shortest32 $N5
    $S1 = shortest32 1e20
    line($S0, $S1)

    push_eh zero
    $I0 = udiv 1, 0
  zero:
    .get_results ($P0, $S0)
    say $S0
.end

.sub line
    .param pmc values :slurpy
    $S0 = join ' ', values
    say $S0
.end

.sub shortest_of
    .param pmc values :slurpy
    $P0 = new 'ResizableStringArray'
  next:
    $N0 = shift values
    $S0 = shortest $N0
    push $P0, $S0
    if values goto next
    line($P0 :flat)
.end
