# Integers of 128 bits, which are BigInts. An operation is exact, and 'wide:wrap' then brings it into range.

.sub 'wide:parse'
    .param string digits
    $P0 = new 'BigInt'
    $P0 = digits
    .return ($P0)
.end

.sub 'wide:two_to'
    .param int exponent
    $P0 = new 'BigInt'
    $P0 = 1
    $P0 = n_shl $P0, exponent
    .return ($P0)
.end

.sub 'wide:from_int'
    .param int bits
    .param int is_signed
    $P0 = new 'BigInt'
    $P0 = bits
    if is_signed goto done
    $P0 = 'wide:reduce'($P0, 64, 0)
  done:
    .return ($P0)
.end

# The number that the low bits of a value stand for.
.sub 'wide:reduce'
    .param pmc value
    .param int width
    .param int is_signed
    .local pmc modulus
    modulus = 'wide:two_to'(width)
    value = n_mod value, modulus
    unless is_signed goto done
    $P0 = n_add value, value
    if $P0 < modulus goto done
    value = n_sub value, modulus
  done:
    .return (value)
.end

.sub 'wide:wrap'
    .param pmc value
    .param int is_signed
    .return 'wide:reduce'(value, 128, is_signed)
.end

.sub 'wide:low_bits'
    .param pmc value
    $I0 = 'wide:reduce'(value, 64, 1)
    .return ($I0)
.end

# An int in place of a count that is not negative. From 2^62 on, a shift leaves nothing, the 64-bit powers of an even
# number are 0, and those of an odd number repeat with that period.
.sub 'wide:count'
    .param pmc count
    .const int PERIOD = 0x4000000000000000
    $I0 = 'wide:reduce'(count, 62, 0)
    if count < PERIOD goto done
    $I0 += PERIOD
  done:
    .return ($I0)
.end

# BigInt division rounds down, so the remainder is taken off first.
.sub 'wide:divide'
    .param pmc dividend
    .param pmc divisor
    $P0 = n_cmod dividend, divisor
    $P0 = n_sub dividend, $P0
    $P0 = n_fdiv $P0, divisor
    .return ($P0)
.end

.sub 'wide:shift_left'
    .param pmc value
    .param int count
    $P0 = n_shl value, count
    .return ($P0)
.end

# BigInt's own shift rounds toward zero.
.sub 'wide:shift_right'
    .param pmc value
    .param int count
    $P0 = 'wide:two_to'(count)
    $P0 = n_fdiv value, $P0
    .return ($P0)
.end

# By repeated squaring, modulo 2^128.
.sub 'wide:power'
    .param pmc base
    .param pmc exponent
    .local pmc power, modulus
    power = 'wide:two_to'(0)
    modulus = 'wide:two_to'(128)
  next:
    unless exponent goto done
    $P0 = n_band exponent, 1
    unless $P0 goto square
    power = n_mul power, base
    power = n_mod power, modulus
  square:
    base = n_mul base, base
    base = n_mod base, modulus
    exponent = n_shr exponent, 1
    goto next
  done:
    .return (power)
.end

# A num whose last bit is set if any bits were lost, so that rounding it to 32 bits is like rounding the value once.
.sub 'wide:round_to_odd'
    .param pmc value
    .local num scale
    scale = 1.0
  next:
    $P0 = n_abs value
    if $P0 < 0x20000000000000 goto done
    $P0 = n_band value, 1
    value = n_fdiv value, 2
    value = n_bor value, $P0
    scale *= 2.0
    goto next
  done:
    $N0 = value
    $N0 *= scale
    .return ($N0)
.end

# Rounds toward zero, stops at the limits of the type, and gives 0 for NaN.
.sub 'wide:saturate'
    .param num value
    .param int is_signed
    .local pmc result, limit
    .local num bound
    result = new 'BigInt'
    $I0 = 128 - is_signed
    limit = 'wide:two_to'($I0)
    bound = limit
    if value >= bound goto greatest
    if value > 0.0 goto within
    unless is_signed goto done
    bound = neg bound
    if value <= bound goto least
    if value != value goto done
  within:
    result = value
  done:
    .return (result)
  greatest:
    result = n_sub limit, 1
    .return (result)
  least:
    result = n_neg limit
    .return (result)
.end
