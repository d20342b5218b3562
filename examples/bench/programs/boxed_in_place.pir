# Boxed arithmetic that updates its PMCs in place: a ball bounces and loses energy, and is kicked again.

.sub main :main
    .param pmc argv
    .local int ticks
    ticks = 20000000
    $I0 = elements argv
    if $I0 < 2 goto start
    ticks = argv[1]
start:
    .local pmc tick, limit, bounces, checksum, height, speed
    tick = new 'Integer'
    limit = new 'Integer'
    limit = ticks
    bounces = new 'Integer'
    checksum = new 'Integer'
    height = new 'Float'
    height = 100.5
    speed = new 'Float'
next_tick:
    speed -= 0.125
    speed *= 0.9921875
    height += speed
    if height > 0.0 goto in_flight
    height = 0.25
    speed *= -0.5
    speed += 3.5
    inc bounces
in_flight:
    checksum += bounces
    checksum %= 1000003
    inc tick
    if tick < limit goto next_tick

    $P0 = new 'ResizablePMCArray'
    push $P0, bounces
    push $P0, checksum
    push $P0, height
    $S0 = sprintf "%d %d %.6f", $P0
    say $S0
.end
