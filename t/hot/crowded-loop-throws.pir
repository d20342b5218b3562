# A handler sees every variable as it was, when an inner loop that holds many of them throws.

.sub main :main
    .local pmc left, right, box
    .local string label
    .local int row, column, a, b, c, d, e, sum
    .local num scale
    left = new 'FixedIntegerArray'
    left = 100
    right = clone left
    push_eh caught
  next_row:
    a = row + 1
    b = row * 2
    c = row * 3
    d = a + b
    e = 500 - row
    scale = row
    label = row
    box = box d
    column = 0
  next_column:
    left[column] = a
    right[column] = b
    $I0 = c / e
    sum += $I0
    inc column
    if column < 100 goto next_column
    inc row
    goto next_row
  caught:
    .get_results ($P0, $S0)
    say $S0
    show(row, column, a, b, c, d, e, scale, label, box)
    $I0 = left[0]
    $I1 = right[1]
    show($I0, $I1, sum)
.end

.sub show
    .param pmc values :slurpy
    $S0 = join ' ', values
    say $S0
.end
