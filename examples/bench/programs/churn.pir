# Short-lived pairs beside a large live heap, in which one pair in sixteen replaces an old one.

.const int LIVE_PAIRS = 300000

.sub main :main
    .param pmc argv
    .local int rounds
    rounds = 1200000
    $I0 = elements argv
    if $I0 < 2 goto start
    rounds = argv[1]
start:
    .local pmc live, pair
    .local int i, slot, total
    live = new 'ResizablePMCArray'
    i = 0
fill:
    pair = make_pair(i, 1)
    push live, pair
    inc i
    if i < LIVE_PAIRS goto fill

    total = 0
    slot = 0
    i = 1
next_round:
    pair = make_pair(i, slot)
    $I0 = pair[0]
    $I1 = pair[1]
    total += $I0
    total -= $I1
    $I0 = i % 16
    if $I0 != 0 goto dropped
    slot += 7919
    slot %= LIVE_PAIRS
    $P0 = live[slot]
    $I0 = $P0[0]
    total += $I0
    live[slot] = pair
dropped:
    inc i
    if i <= rounds goto next_round
    say total
.end

.sub make_pair
    .param int first
    .param int second
    $P0 = new 'FixedPMCArray'
    $P0 = 2
    $P0[0] = first
    $P0[1] = second
    .return ($P0)
.end
