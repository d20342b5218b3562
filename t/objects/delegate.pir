# A `delegate` takes its vtable functions from the namespace of that name.
.sub main :main
    $P0 = new 'delegate'
    say $P0
    push_eh missing
    $I0 = $P0
missing:
    .get_results ($P9, $S0)
    say $S0
.end

.namespace ['delegate']
.sub init :vtable :method
    say 'made'
.end
.sub get_string :vtable :method
    .return ('text')
.end
