# A MultiSub chooses again after one of its candidates has become another sub.
.sub main :main
    describe(1)
    $P0 = get_global 'describe'
    $P0 = $P0[0]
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

.sub other :multi(string)
    .param string value
    say 'a string'
.end
