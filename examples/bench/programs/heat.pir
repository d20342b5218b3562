# Nested float arrays: heat spreads over a square plate from one hot edge.

.const int SIDE = 256

.sub main :main
    .param pmc argv
    .local int steps
    steps = 200
    $I0 = elements argv
    if $I0 < 2 goto start
    steps = argv[1]
start:
    .local pmc plate, spare
    plate = new_plate()
    spare = new_plate()
next_step:
    diffuse(plate, spare)
    exchange plate, spare
    dec steps
    if steps > 0 goto next_step

    .local num total
    .local int i
    total = 0.0
    i = 0
sum_column:
    $P0 = plate[i]
    $N0 = $P0[10]
    total += $N0
    inc i
    if i < SIDE goto sum_column
    $P0 = new 'ResizablePMCArray'
    push $P0, total
    $S0 = sprintf "%.9f", $P0
    say $S0
.end

.sub new_plate
    .local pmc plate, row
    .local int i, j
    .local num temperature
    plate = new 'FixedPMCArray'
    plate = SIDE
    temperature = 100.0
    i = 0
next_row:
    row = new 'FixedFloatArray'
    row = SIDE
    j = 0
next_cell:
    row[j] = temperature
    inc j
    if j < SIDE goto next_cell
    plate[i] = row
    temperature = 0.0
    inc i
    if i < SIDE goto next_row
    .return (plate)
.end

# Sets each inner cell of the target to the mean of its neighbours in the source.
.sub diffuse
    .param pmc source
    .param pmc target
    .local pmc above, row, below, result
    .local int i, j, edge
    edge = SIDE - 1
    i = 1
next_row:
    $I0 = i - 1
    above = source[$I0]
    row = source[i]
    $I0 = i + 1
    below = source[$I0]
    result = target[i]
    j = 1
next_cell:
    $N0 = above[j]
    $N1 = below[j]
    $N0 += $N1
    $I0 = j - 1
    $N1 = row[$I0]
    $N0 += $N1
    $I0 = j + 1
    $N1 = row[$I0]
    $N0 += $N1
    $N0 *= 0.25
    result[j] = $N0
    inc j
    if j < edge goto next_cell
    inc i
    if i < edge goto next_row
.end
