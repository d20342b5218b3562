# Reading the last element of a ResizablePMCArray after deleting it brings it back.
.sub main :main
    .local pmc array
    array = new 'ResizablePMCArray'
    push array, 'first'
    push array, 'second'
    delete array[1]
    $I0 = elements array
    say $I0
    $I0 = exists array[1]
    say $I0
    sweep 1
    $S0 = array[1]
    say $S0

    # A later element takes its place.
    delete array[1]
    push array, 'third'
    $S0 = array[1]
    say $S0

    # Setting the length does not bring it back.
    delete array[1]
    array = 2
    $P0 = array[1]
    $I0 = isnull $P0
    say $I0

    # Nor is anything found once the array has moved.
    delete array[1]
    array = 100
    array = 1
    sweep 1
    $P0 = array[1]
    $I0 = isnull $P0
    say $I0
.end
