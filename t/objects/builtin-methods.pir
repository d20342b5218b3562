# A sub in a built-in type's namespace is a method of that type and of those derived from it.
.sub main :main
    $P0 = box 21
    $I0 = $P0.'twice'()
    say $I0
    $P0 = new 'Boolean'
    $I0 = can $P0, 'twice'
    say $I0
    $P1 = get_class 'Integer'
    $P2 = $P1.'methods'()
    $I0 = exists $P2['twice']
    say $I0
    $P2 = $P1.'new'()
    $P3 = typeof $P2
    $I0 = issame $P1, $P3
    say $I0
    $P0 = box 1.5
    push_eh missing
    $P0.'twice'()
missing:
    .get_results ($P9, $S0)
    say $S0
.end

.namespace ['Integer']
.sub twice :method
    $I0 = self
    $I0 *= 2
    .return ($I0)
.end
