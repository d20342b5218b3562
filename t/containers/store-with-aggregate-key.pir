# `a[b] = c` stores, even where `a = b[c]` would make sense too.
.sub main :main
    .local pmc registry, array, hash
    array = new 'ResizablePMCArray'
    push array, 'zero'
    push array, 'one'
    registry = new 'AddrRegistry'
    registry[array] = 1
    $S0 = typeof registry
    say $S0
    $I0 = registry[array]
    say $I0

    hash = new 'Hash'
    hash['7'] = 'seven'
    registry[hash] = '7'
    $I0 = registry[hash]
    say $I0
.end
