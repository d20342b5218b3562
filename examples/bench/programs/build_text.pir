# String building: formats a multiplication table, by concatenation, joining and appending.

.sub main :main
    .param pmc argv
    .local int rounds
    rounds = 200
    $I0 = elements argv
    if $I0 < 2 goto start
    rounds = argv[1]
start:
    .local string page
    .local int i, total
    total = 0
    i = 1
next_round:
    page = build_page(i)
    $I0 = length page
    total += $I0
    $I0 = i % $I0
    $I0 = ord page, $I0
    total += $I0
    inc i
    if i <= rounds goto next_round
    say total
.end

.sub build_page
    .param int scale
    .local string page, cell
    .local pmc cells
    .local int row, column
    page = ''
    row = 1
next_row:
    cells = new 'ResizableStringArray'
    column = 1
next_cell:
    $I0 = row * column
    $I0 *= scale
    $S0 = $I0
    cell = concat '[', $S0
    cell .= ']'
    push cells, cell
    inc column
    if column <= 12 goto next_cell
    $S0 = join ', ', cells
    page .= $S0
    page .= "\n"
    inc row
    if row <= 500 goto next_row
    .return (page)
.end
