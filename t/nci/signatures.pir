# Numbers, strings, pointers to numbers and buffers pass to C and back, in any signature.
.include 'errno.pasm'
.sub main :main
    .local pmc c, maths
    c = loadlib 'libc'
    maths = loadlib 'libm'
    say maths
    $P0 = dlfunc maths, 'hypot', 'ddd'
    $N0 = $P0(3, 4.0)
    say $N0
    $I0 = $P0.'arity'()
    say $I0
    $P0 = dlfunc maths, 'fabsf', 'ff'
    $N0 = $P0(-1.5)
    say $N0
    $P0 = dlfunc maths, 'frexp', 'dd3'
    $P1 = new 'Integer'
    $N0 = $P0(0.125, $P1)
    say $P1
    $P0 = dlfunc c, 'atoi', 'st'
    $I0 = $P0('65535')
    say $I0
    $P0 = dlfunc c, 'strchr', 'tti'
    $S0 = $P0('parakeet', 107)
    say $S0
    $S0 = $P0('parakeet', 122)
    $I0 = isnull $S0
    say $I0
    $P0 = dlfunc c, 'memset', 'vbil'
    $S0 = repeat '.', 5
    $P0($S0, 42, 3)
    say $S0
    $P0 = dlfunc c, 'strtol', 'ltBi'
    $S0 = repeat '.', 2
    $I0 = $P0('ff and the rest', $S0, 16)
    print $I0
    say $S0
    $P0 = dlfunc c, 'memmove', 'PPPl'
    $P2 = $P0($P1, $P1, 0)
    $I0 = issame $P1, $P2
    say $I0
    $P0 = dlfunc c, 'close', 'ii'
    $P0(-1)
    $I0 = err
    $I0 = $I0 == .EBADF
    say $I0

    $P0 = dlfunc c, 'puts', 'it'
    print "from PIR, "
    $P0('from C')
    say "from PIR"
.end
