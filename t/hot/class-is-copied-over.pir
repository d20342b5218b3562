# An object has only the slots that it was made with, though `copy` gives its class more.
.sub main :main
    .local pmc class, object, larger
    .local int turn, nulls
    class = new 'Class'
    object = new class
    larger = new 'Class'
  more:
    $S0 = turn
    addattribute larger, $S0
    inc turn
    if turn < 4 goto more
    copy class, larger
    $P0 = new class
    $P1 = box 1
  again:
    setattribute object, '3', $P1
    $P0 = getattribute object, '3'
    $I0 = isnull $P0
    nulls += $I0
    inc turn
    if turn < 25004 goto again
    say nulls
.end
