# What stands for a function's `...` is promoted as C does it. The C library's own functions need no ellipsis.
.include '../io/lib/refused.pir'
.sub main :main
    .local pmc c
    null c
    $P0 = dlfunc c, 'printf', 'itdifcs'
    $P0("%.2f %d %.2f %d %d\n", 1.5, 2, 3.25, 257, 65535)
    $P0 = dlfunc c, 'printf', 'it...ffffffffff'
    $P0("%g %g %g %g %g %g %g %g %g %g\n", 1, 2, 3, 4, 5, 6, 7, 8, 9, 10)
    $S0 = repeat '.', 9
    $P0 = dlfunc c, 'snprintf', 'ibltfd'
    $I0 = $P0($S0, 9, '%.1f %.1f', 0.5, 2.5)
    $S0 = substr $S0, 0, $I0
    say $S0
    .refused({ $P0 = dlfunc c, 'printf', 'i...t' })
    .refused({ $P0 = dlfunc c, 'printf', 'it...d...d' })
    .refused({ $P0 = new_callback $P0, $P0, 'ii...d' })
.end
