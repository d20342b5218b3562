# A namespace keeps a variable and an inner namespace under one name, and exports what it is asked to.
.sub main :main
    .local pmc top, inner
    top = get_hll_namespace
    $P0 = split ' ', 'a b'
    inner = top.'make_namespace'($P0)
    $P1 = inner.'get_name'()
    $S0 = join ';', $P1
    say $S0
    $P2 = box 'variable'
    set_hll_global ['a'], 'b', $P2
    $P3 = inner.'get_parent'()
    $P4 = $P3.'find_var'('b')
    say $P4
    $P4 = $P3['b']
    $S0 = typeof $P4
    say $S0
    $P3.'del_var'('b')
    $P4 = get_hll_global ['a'], 'b'
    $I0 = issame $P4, inner
    say $I0

    inner['one'] = 1
    inner['two'] = 2
    $P5 = new 'Iterator', inner
next:
    $S0 = shift $P5
    say $S0
    if $P5 goto next

    $P6 = new 'Exporter'
    $P7 = new 'Hash'
    $P7['one'] = 'uno'
    $P6.'import'('source' => inner, 'globals' => $P7)
    $P8 = get_global 'uno'
    say $P8
    push_eh missing
    $P6.'import'('globals' => 'two three')
missing:
    .get_results ($P9, $S0)
    say $S0
.end
