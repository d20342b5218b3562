# The dumper shows nesting, sharing, properties, and objects with and without a __dump method.

.sub main :main
    .local pmc list, table
    list = new 'ResizablePMCArray'
    table = new 'Hash'
    table['z'] = 1.5
    table['a'] = "two\nlines"
    push list, table
    push list, table
    $P0 = new 'Undef'
    push list, $P0
    null $P0
    push list, $P0
    $P0 = box 7
    $P1 = box 'cm'
    setprop $P0, 'unit', $P1
    push list, $P0
    $P0 = newclass 'Plain'
    $P0 = new 'Plain'
    push list, $P0
    _dumper(list, 'list', '  ')

    $P0 = newclass 'Boxed'
    $P0 = new 'Boxed'
    _dumper($P0)
.end

.include 'library/dumper.pir'

.namespace ['Boxed']

.sub __dump :method
    .param pmc dumper
    .param string path
    ($S0, $S1) = dumper.'newIndent'()
    print "{\n"
    print $S0
    $P0 = new 'ResizableIntegerArray'
    push $P0, 3
    dumper.'dumpWithName'('inside', path, $P0)
    dumper.'deleteIndent'()
    print "\n"
    print $S1
    print '}'
.end
