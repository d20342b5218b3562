# Calling C. A signature has a letter for the result, then one for each parameter.

.sub main :main
    # A null library stands for the running process, which has the C and maths libraries.
    .local pmc process, cbrt, strspn, frexp
    null process

    # double cbrt(double)
    cbrt = dlfunc process, 'cbrt', 'dd'
    $N0 = cbrt(64.0)
    say $N0

    # size_t strspn(const char *, const char *)
    strspn = dlfunc process, 'strspn', 'ltt'
    $I0 = strspn('2008-07', '0123456789')
    print $I0
    say ' digits'

    # double frexp(double, int *), which writes through the pointer into a PMC
    .local pmc exponent
    frexp = dlfunc process, 'frexp', 'dd3'
    exponent = new 'Integer'
    $N0 = frexp(48.0, exponent)
    $S0 = $N0
    print $S0
    print ' * 2 ** '
    say exponent
.end
