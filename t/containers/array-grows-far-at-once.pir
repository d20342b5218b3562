# An array that leaps to millions of elements keeps those that it had, and the new ones are empty.
.sub main :main
    leap('ResizableIntegerArray', 5000000)
    leap('ResizableFloatArray', 5000000)
    leap('ResizablePMCArray', 5000000)
    leap('ResizableBooleanArray', 40000000)
.end

.sub leap
    .param string type
    .param int far
    .local pmc row
    row = new type
    push row, 0
    push row, 1
    push row, 1
    $I0 = shift row
    $I0 = pop row
    row[far] = 1
    push row, 1
    $I0 = elements row
    $I1 = row[0]
    $I2 = row[2]
    $I3 = row[4000000]
    $I4 = row[far]
    $I5 = pop row
    $P0 = new 'ResizableIntegerArray'
    push $P0, $I0
    push $P0, $I1
    push $P0, $I2
    push $P0, $I3
    push $P0, $I4
    push $P0, $I5
    $S0 = join ' ', $P0
    say $S0
.end
