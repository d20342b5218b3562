# Int arrays: sorts pseudo-random numbers in a heap whose root is at index 1.

.sub main :main
    .param pmc argv
    .local int size
    size = 400000
    $I0 = elements argv
    if $I0 < 2 goto start
    size = argv[1]
start:
    .local pmc items
    .local int i, seed, checksum
    items = new 'FixedIntegerArray'
    $I0 = size + 1
    items = $I0
    seed = 1
    i = 1
fill:
    seed *= 48271
    seed %= 2147483647
    items[i] = seed
    inc i
    if i <= size goto fill

    i = size / 2
heapify:
    if i < 1 goto heapified
    sift_down(items, i, size)
    dec i
    goto heapify
heapified:
    i = size
extract:
    if i < 2 goto sorted
    $I0 = items[1]
    $I1 = items[i]
    items[1] = $I1
    items[i] = $I0
    dec i
    sift_down(items, 1, i)
    goto extract

sorted:
    checksum = 0
    i = 1
check:
    $I0 = items[i]
    checksum *= 31
    checksum += $I0
    checksum %= 1000000007
    inc i
    if i <= size goto check
    say checksum
.end

.sub sift_down
    .param pmc items
    .param int hole
    .param int last
    .local int item, child, larger
    item = items[hole]
descend:
    child = hole * 2
    if child > last goto settle
    larger = items[child]
    if child == last goto chosen
    $I0 = child + 1
    $I1 = items[$I0]
    if $I1 <= larger goto chosen
    child = $I0
    larger = $I1
chosen:
    if larger <= item goto settle
    items[hole] = larger
    hole = child
    goto descend
settle:
    items[hole] = item
.end
