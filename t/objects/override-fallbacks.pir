# An int key falls back on the general keyed override, and a native operand on the general operator.
.sub main :main
    $P0 = newclass 'Odd'
    $P1 = new 'Odd'
    $S0 = $P1[3]
    say $S0
    $S0 = $P1['k']
    say $S0
    $P1[2] = 5
    $P2 = n_add $P1, 4
    say $P2
    $P2 = n_add $P1, 0.5
    say $P2
    $P1 -= 1
    $I0 = islt $P1, $P2
    say $I0
    $I0 = $P1(6, 7)
    say $I0
    push_eh missing
    $I0 = elements $P1
missing:
    .get_results ($P9, $S0)
    say $S0
.end

.namespace ['Odd']
.sub get_string_keyed :vtable :method
    .param pmc key
    $S0 = typeof key
    $S1 = key
    $S0 .= $S1
    .return ($S0)
.end
.sub set_integer_keyed_int :vtable :method
    .param int key
    .param int value
    print key
    say value
.end
.sub add_int :vtable :method
    .param int right
    .param pmc destination
    destination = 'add_int'
    .return (destination)
.end
.sub add :vtable :method
    .param pmc right
    .return ('add')
.end
.sub i_subtract :vtable :method
    .param pmc right
    say 'i_subtract'
.end
.sub cmp :vtable :method
    .param pmc right
    .return (-5)
.end
.sub invoke :vtable :method
    .param int a
    .param int b
    $I0 = a * b
    .return ($I0)
.end
