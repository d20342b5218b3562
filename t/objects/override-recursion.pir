# Overrides that call themselves go deep, and endless ones end in an exception.
.sub main :main
    $P0 = newclass 'Deep'
    $P1 = new 'Deep'
    $I0 = $P1[20000]
    say $I0
    $P0 = subclass 'Hash', 'Ring'
    $P1 = new 'Ring'
    setattribute $P1, 'proxy', $P1
    $P2 = getinterp
    $P2.'recursion_limit'(500)
    push_eh endless
    $I0 = elements $P1
endless:
    .get_results ($P9, $S0)
    say $S0
.end

.namespace ['Deep']
.sub get_integer_keyed_int :vtable :method
    .param int depth
    unless depth goto done
    dec depth
    depth = self[depth]
    inc depth
done:
    .return (depth)
.end
