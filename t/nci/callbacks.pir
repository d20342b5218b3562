# C calls a sub: at once if it wants a result, and otherwise when it has returned. An exception waits for C too.
.include '../io/lib/refused.pir'
.include 'datatypes.pasm'
.sub main :main
    .local pmc c, sort, layout, numbers, sign, compare
    null c
    sort = dlfunc c, 'qsort', 'vpllp'
    layout = new 'OrderedHash'
    field(layout, 'items', .DATATYPE_INT, 3)
    numbers = new 'ManagedStruct', layout
    numbers[0; 0] = 20
    numbers[0; 1] = -10
    numbers[0; 2] = 30
    sign = new 'Integer'
    sign = -1
    .const .Sub by_sign = 'by_sign'
    compare = new_callback by_sign, sign, 'i33'
    sort(numbers, 3, 4, compare)
    $I0 = numbers[0; 0]
    say $I0
    $I0 = numbers[0; 2]
    say $I0
    sign = 0
    .refused({ sort(numbers, 3, 4, compare) })

    # A function pointer in a struct is callable, which here makes the callback its own C caller.
    .const .Sub greet = 'greet'
    $P0 = new 'String'
    $P0 = 'hello, '
    layout = new 'OrderedHash'
    field(layout, 'function', .DATATYPE_FUNC_PTR, 0)
    $P1 = layout['function']
    $P2 = new 'String'
    $P2 = 'vtP'
    setprop $P1, '_signature', $P2
    $P3 = new 'ManagedStruct', layout
    $P4 = new_callback greet, $P0, 'tU'
    $P3['function'] = $P4
    $P5 = $P3['function']
    $P5('world', $P0)
.end

.sub by_sign
    .param pmc sign
    .param int left
    .param int right
    $I0 = sign
    if $I0 goto compare
    die "no order"
  compare:
    left -= right
    left *= $I0
    .return (left)
.end

.sub greet
    .param pmc greeting
    .param string name
    print greeting
    say name
.end
.include 'lib/field.pir'
