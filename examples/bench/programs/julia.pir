# Float loops: the steps that the points of a grid take to escape from a Julia set.

.sub main :main
    .param pmc argv
    .local int size
    size = 600
    $I0 = elements argv
    if $I0 < 2 goto start
    size = argv[1]
start:
    .local int row, column, steps, total
    .local num spacing, x, y, xx, yy
    $N0 = size
    spacing = 3.0 / $N0
    total = 0
    row = 0
next_row:
    column = 0
next_point:
    x = column
    x *= spacing
    x -= 1.5
    y = row
    y *= spacing
    y -= 1.5
    steps = 0
next_step:
    xx = x * x
    yy = y * y
    $N0 = xx + yy
    if $N0 > 4.0 goto escaped
    y *= x
    y *= 2.0
    y += 0.15625
    x = xx - yy
    x -= 0.8125
    inc steps
    if steps < 200 goto next_step
escaped:
    total += steps
    inc column
    if column < size goto next_point
    inc row
    if row < size goto next_row
    say total
.end
