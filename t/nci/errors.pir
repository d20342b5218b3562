# A missing library or symbol gives Undef; a wrong signature or call throws.
.include '../io/lib/refused.pir'
.sub main :main
    .local pmc absent
    absent = loadlib 'libconure_absent'
    $S0 = typeof absent
    say $S0
    $P0 = dlfunc absent, 'conure_absent', 'v'
    $S0 = typeof $P0
    say $S0
    .refused({ $P0 = dlfunc absent, 'abs', 'i?' })
    .refused({ $P0 = dlfunc absent, 'abs', 'iiv' })
    $P0 = dlfunc absent, 'strlen', 'lp'
    .refused({ $P0() })
    .refused({ $P0('text') })
    $P0 = new 'NCI'
    .refused({ $P0() })
    .refused({ $P0.'arity'() })
.end
