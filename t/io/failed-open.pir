# A failed open gives an Undef, and any exception about that Undef says what failed and why.
.include 'lib/refused.pir'
.sub main :main
    .local pmc absent, misspelt, c
    absent = open 'absent', '<'
    misspelt = open 'absent', 'r'
    $S0 = typeof absent
    say $S0
    .refused({ $S0 = readline absent })
    .refused({ $S0 = read absent, 1 })
    .refused({ print absent, "text" })
    .refused({ setstdout absent })
    .refused({ seek absent, 0, 0 })
    .refused({ push absent, 'utf8' })
    .refused({ absent.'slurp'('') })
    .refused({ $S0 = readline misspelt })
    $P0 = fdopen 999, '<'
    .refused({ $S0 = readline $P0 })
    null c
    $P0 = dlfunc c, 'conure_absent', 'v'
    .refused({ $P0() })
    absent = 1
    .refused({ $S0 = readline absent })
.end
