# A MultiSub chooses again after its candidates have been sorted, or one has become another sub.
.sub main :main
    describe(1)
    $P0 = get_global 'describe'
    $P1 = get_global 'always_after'
    $P0.'sort'($P1)
    describe(1)
    $P0 = $P0[1]
    $P1 = get_global 'other'
    $P1 = $P1[0]
    assign $P0, $P1
    describe(1)
.end

.sub describe :multi(int)
    .param int value
    say 'an int'
.end

.sub describe :multi(_)
    .param pmc value
    say 'anything'
.end

.sub always_after
    .return (1)
.end

.sub other :multi(string)
    .param string value
    say 'a string'
.end
