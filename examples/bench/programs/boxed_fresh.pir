# Boxed arithmetic with a new PMC for each result, as a dynamic language compiles it: a moving average.

.sub main :main
    .param pmc argv
    .local int rounds
    rounds = 20000000
    $I0 = elements argv
    if $I0 < 2 goto start
    rounds = argv[1]
start:
    .local pmc i, limit, seed, average
    i = new 'Integer'
    limit = new 'Integer'
    limit = rounds
    seed = new 'Integer'
    seed = 1
    average = new 'Float'
next_round:
    $P0 = n_mul seed, 75
    $P0 = n_add $P0, i
    seed = n_mod $P0, 65537
    $P0 = n_mul average, 0.875
    $P0 = n_add $P0, seed
    average = n_sub $P0, 0.5
    i = n_add i, 1
    if i < limit goto next_round

    $P0 = new 'ResizablePMCArray'
    push $P0, seed
    push $P0, average
    $S0 = sprintf "%d %.6f", $P0
    say $S0
.end
