# Types, classes and native types have numbers, and each HLL may have its own class of a name.
.sub main :main
    $P0 = newclass ['A'; 'B']
    $I0 = find_type ['A'; 'B']
    $P1 = new $I0
    $S0 = typeof $P1
    say $S0
    $I1 = typeof $P1
    $I1 = iseq $I0, $I1
    say $I1
    $I0 = find_type 'A;B'
    say $I0
    $I0 = find_type 'INTVAL'
    $S0 = typeof $I0
    say $S0
    $I0 = valid_type 100000
    say $I0
    $P1 = root_new ['other'; 'Hash']
    $I0 = does $P1, 'hash'
    say $I0
    $P1 = root_new ['parrot'; 'Hash']
    $I0 = does $P1, 'hash'
    say $I0
    push_eh twice
    $P0 = newclass ['A'; 'B']
twice:
    .get_results ($P9, $S0)
    print $S0
.end

.HLL 'other', ''
.sub setup :init
    $P0 = newclass 'Hash'
.end
