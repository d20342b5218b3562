# Calls, int arithmetic and raw memory: the ways to place queens, with a byte for each column and diagonal.

.const int size = 11
.const int rising = 100
.const int falling = 200

.sub main :main
    .local int total, round
    $P0 = new 'ByteBuffer'
    $P0 = 256
    set_global 'memory', $P0
again:
    $I0 = place(0)
    total += $I0
    inc round
    if round < 10 goto again
    say total
.end

.sub place
    .param int row
    .local pmc memory
    .local int ways, column, up, down
    if row != size goto search
    .return (1)
search:
    memory = get_global 'memory'
again:
    up = rising + row
    up += column
    down = falling + row
    down -= column
    $I0 = buffer_uload memory, column, 1
    if $I0 goto next
    $I0 = buffer_uload memory, up, 1
    if $I0 goto next
    $I0 = buffer_uload memory, down, 1
    if $I0 goto next
    buffer_store memory, column, 1, 113
    buffer_store memory, up, 1, 113
    buffer_store memory, down, 1, 113
    $I0 = row + 1
    $I0 = place($I0)
    ways += $I0
    buffer_store memory, column, 1, 0
    buffer_store memory, up, 1, 0
    buffer_store memory, down, 1, 0
next:
    inc column
    if column < size goto again
    .return (ways)
.end
