# `copy` and `morph` change a PMC for all its holders, and leave alone what a clone override returns.
.sub main :main
    $P0 = newclass 'Shared'
    $P1 = new 'Shared'
    $P2 = box 1
    $P3 = $P2
    copy $P2, $P1
    $S0 = typeof $P3
    say $S0
    $S0 = typeof $P1
    say $S0
    morph $P2, 'Hash'
    $P3['k'] = 'v'
    $S0 = $P2['k']
    say $S0
    morph $P2, 'Shared'
    $P3.'hello'()
    push_eh unknown
    morph $P2, 'Nothing'
unknown:
    .get_results ($P9, $S0)
    say $S0
.end

.namespace ['Shared']
.sub clone :vtable :method
    .return (self)
.end
.sub hello :method
    say 'hello'
.end
