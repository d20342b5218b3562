# Exceptions: guarded calls, of which one in four throws from two frames down.

.sub main :main
    .param pmc argv
    .local int rounds
    rounds = 3000000
    $I0 = elements argv
    if $I0 < 2 goto start
    rounds = argv[1]
start:
    .local int i, total
    total = 0
    i = 1
next_round:
    push_eh refused
    $I0 = price(i)
    pop_eh
    total += $I0
    goto advance
refused:
    .get_results ($P0, $S0)
    $I0 = length $S0
    total -= $I0
advance:
    inc i
    if i <= rounds goto next_round
    say total
.end

.sub price
    .param int item
    $I0 = stock(item)
    $I0 *= 10
    .return ($I0)
.end

.sub stock
    .param int item
    $I0 = item % 4
    if $I0 == 0 goto sold_out
    .return ($I0)
sold_out:
    die 'sold out'
.end
