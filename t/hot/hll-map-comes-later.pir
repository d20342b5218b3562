# A .HLL_map that is loaded while a loop runs applies from then on: to `box`, to elements, and to the arguments of a call.
.HLL 'late', ''

.sub main :main
    .local int turn
    .local pmc row
    row = new 'ResizablePMCArray'
  again:
    if turn != 25000 goto same
    $P0 = compreg 'PIR'
    $P0(".HLL 'late', ''\n.HLL_map 'Integer', 'BigInt'\n.sub nothing :anon\n.end\n")
  same:
    $P1 = box turn
    row[0] = turn
    $P3 = itself(turn)
    inc turn
    if turn <= 25000 goto again
    $P2 = row[0]
    show($P1)
    show($P2)
    show($P3)
.end

.sub itself
    .param pmc value
    .return (value)
.end

.sub show
    .param pmc value
    $S0 = typeof value
    say $S0
.end
