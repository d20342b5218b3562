# A struct is laid out as C would lay it out, and a ManagedStruct refuses any access beyond its memory.
.include '../io/lib/refused.pir'
.include 'datatypes.pasm'
.sub main :main
    .local pmc inner, point, outer, shape, nothing
    inner = new 'OrderedHash'
    field(inner, 'x', .DATATYPE_DOUBLE, 0)
    field(inner, 'flag', .DATATYPE_UINT8, 0)
    point = new 'UnManagedStruct', inner
    outer = new 'OrderedHash'
    field(outer, 'sides', .DATATYPE_INT16, 3)
    field(outer, 'corners', .DATATYPE_STRUCT, 2, point)
    field(outer, 'name', .DATATYPE_CSTR, 0)
    field(outer, 'centre', .DATATYPE_STRUCT_PTR, 0, point)
    shape = new 'ManagedStruct', outer
    $I0 = shape
    say $I0
    $I0 = outer[8]
    say $I0

    shape['sides'; 2] = 65534
    shape['corners'; 1; 'x'] = 2.5
    shape[1; 1; 1] = -1
    shape['name'] = 'kite'
    $I0 = shape[0; 2]
    say $I0
    $N0 = shape[1; 1; 0]
    say $N0
    $I0 = shape['corners'; 1; 'flag']
    say $I0

    .refused({ $N0 = shape['centre'; 'x'] })
    $P0 = new 'ManagedStruct', inner
    $P0['x'] = 7.5
    shape['centre'] = $P0
    null $P0
    sweep 1
    $P1 = shape['centre']
    $N0 = $P1['x']
    say $N0
    $S0 = shape['name']
    say $S0

    .refused({ $I0 = shape['sides'; 3] })
    .refused({ $I0 = shape['sides'; -1] })
    .refused({ $I0 = shape['colour'] })
    .refused({ $I0 = shape[4] })
    shape = 8
    .refused({ shape['corners'; 0; 'x'] = 1.0 })
    .refused({ shape = -1 })
    .refused({ shape = 0x7fffffffffff })
    nothing = new 'ManagedStruct'
    .refused({ $I0 = nothing[0] })
    push inner, .DATATYPE_INT
    .refused({ assign nothing, inner })
.end
.include 'lib/field.pir'
