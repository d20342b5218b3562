# Closures: makes accumulators and compositions of them, and calls each a few times.

.sub main :main
    .param pmc argv
    .local int rounds
    rounds = 600000
    $I0 = elements argv
    if $I0 < 2 goto start
    rounds = argv[1]
start:
    .local pmc first, second, both
    .local int i, j, total
    total = 0
    i = 1
next_round:
    first = make_accumulator(i)
    second = make_accumulator(0)
    both = make_chain(first, second)
    j = 1
next_call:
    $I0 = both(j)
    total += $I0
    inc j
    if j <= 5 goto next_call
    inc i
    if i <= rounds goto next_round
    say total
.end

.sub make_accumulator
    .param pmc balance
    .lex 'balance', balance
    .const .Sub body = 'accumulate'
    $P0 = newclosure body
    .return ($P0)
.end

.sub accumulate :outer('make_accumulator')
    .param int amount
    $P0 = find_lex 'balance'
    $P0 += amount
    $I0 = $P0
    .return ($I0)
.end

.sub make_chain
    .param pmc first
    .param pmc second
    .lex 'first', first
    .lex 'second', second
    .const .Sub body = 'chain'
    $P0 = newclosure body
    .return ($P0)
.end

.sub chain :outer('make_chain')
    .param int value
    $P0 = find_lex 'first'
    value = $P0(value)
    $P1 = find_lex 'second'
    .return $P1(value)
.end
