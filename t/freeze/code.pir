# A thawed sub runs, a thawed coroutine starts afresh, and a thawed Eval enters its subs again.
.sub main :main
    .const 'Sub' count = 'count'
    $I0 = count()
    $S0 = freeze count
    $P0 = thaw $S0
    $I0 = $P0()
    say $I0
    $I0 = count()
    say $I0
    $P0 = compreg 'PIR'
    $P0 = $P0(".sub compiled\n say 'compiled'\n.end\n")
    $S0 = freeze $P0
    $P1 = get_namespace
    delete $P1['compiled']
    $P0 = thaw $S0
    $P0()
    'compiled'()
.end

.sub count
    .yield (1)
    .yield (2)
.end
