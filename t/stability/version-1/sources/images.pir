# Wrote the images in the folder above. Each is a Hash, with a value or two of each type under a name.
.macro keep(name, type)
    it = new .type
    all[.name] = it
.endm

.sub main :main
    save('scalars.image', 'scalars')
    save('arrays.image', 'arrays')
    save('keyed.image', 'keyed')
    save('objects.image', 'objects')
    save('code.image', 'code')
    save('named.image', 'named')
    null $P0
    write('null.image', $P0)
.end

.sub save
    .param string file
    .param string maker
    $P0 = new 'Hash'
    $P1 = get_global maker
    $P1($P0)
    write(file, $P0)
.end

.sub write
    .param string file
    .param pmc value
    $S0 = freeze value
    $P0 = open file, '>'
    print $P0, $S0
    close $P0
.end

.sub scalars
    .param pmc all
    .local pmc it
    .keep('Undef', 'Undef')
    .keep('Integer', 'Integer')
    it = -9223372036854775807
    $P0 = box 'a property'
    setprop it, 'note', $P0
    .keep('Float', 'Float')
    it = -2.5e100
    .keep('Boolean', 'Boolean')
    it = 1
    .keep('BigInt', 'BigInt')
    it = '-123456789012345678901234567890'
    .keep('Complex', 'Complex')
    it = '1.5-2i'
    .keep('String', 'String')
    it = 'read only'
    $P0 = box 1
    setprop it, '_ro', $P0
    .keep('CodeString', 'CodeString')
    it = 'some code'
    .keep('StringBuilder', 'StringBuilder')
    push it, 'built'
    .keep('ByteBuffer', 'ByteBuffer')
    it = 'bytes'
    $P0 = box 7
    it = new 'Ref', $P0
    all['Ref'] = it
    it = new 'SharedRef', $P0
    all['SharedRef'] = it
    .keep('strings', 'ResizableStringArray')
    push it, ascii:"plain"
    push it, iso-8859-1:"\xe9"
    push it, binary:"\x00\xff"
    push it, unicode:"\u00e9"
    push it, unicode:"\u2603\U0001F99C"
    push it, ucs2:unicode:"\x03\x26"
    push it, utf16:unicode:"\x3e\xd8\x9c\xdd"
.end

.sub arrays
    .param pmc all
    .local pmc it
    $P0 = split ' ', 'Array SArray IntList FixedIntegerArray FixedFloatArray FixedStringArray FixedPMCArray FixedBooleanArray ResizableIntegerArray ResizableFloatArray ResizableStringArray ResizablePMCArray ResizableBooleanArray'
  next:
    $S0 = shift $P0
    .keep($S0, $S0)
    it = 3
    it[0] = 0
    it[1] = 2.5
    it[2] = '-3'
    if $P0 goto next
    $P0 = new 'Key'
    $P0 = 2
    $P1 = clone $P0
    push $P0, $P1
    $P1 = new 'ResizablePMCArray'
    push $P1, 0
    push $P1, 4
    push $P1, 1
    push $P1, $P0
    it = new 'MultiArray', $P1
    it[0; 1] = 'cell'
    all['MultiArray'] = it
    .keep('cycle', 'ResizablePMCArray')
    push it, all
    null $P0
    push it, $P0
.end

.sub keyed
    .param pmc all
    .local pmc it
    .keep('Hash', 'Hash')
    it['z'] = 1
    it['a'] = 'two'
    .keep('OrderedHash', 'OrderedHash')
    it['z'] = 1.5
    it['a'] = 2
    .keep('Pair', 'Pair')
    it['key'] = 'value'
    .keep('Capture', 'Capture')
    push it, 'first'
    it['name'] = 'second'
    .keep('AddrRegistry', 'AddrRegistry')
    it[all] = all
    it[all] = all
    .keep('Key', 'Key')
    it = 'a'
    $P0 = new 'Key'
    $P0 = 4
    push it, $P0
    .keep('Exception', 'Exception')
    it['_message'] = 'thrown'
    it['_type'] = 17
    it[5] = 'extra'
    .keep('Task', 'Task')
    $P0 = box 3
    setattribute it, 'priority', $P0
    $P0 = box 1000.5
    setattribute it, 'birthtime', $P0
    .keep('SchedulerMessage', 'SchedulerMessage')
    it = 'hello'
.end

.sub objects
    .param pmc all
    $P0 = subclass 'Hash', 'Base'
    addattribute $P0, 'name'
    $P1 = subclass $P0, ['Derived'; 'Thing']
    addattribute $P1, 'name'
    $P2 = compreg 'PIR'
    $P2 = $P2(<<'END')
.sub shout :anon :method
    .return ('from a role')
.end
.namespace ['Derived'; 'Thing']
.sub get_string :vtable :method
    .return ('from an override')
.end
END
    $P3 = new 'Role'
    $P4 = $P2[0]
    $P3.'add_method'('shout', $P4)
    addrole $P1, $P3
    $P4 = new $P1
    $P5 = box 'outer'
    setattribute $P4, 'name', $P5
    $P5 = box 'inner'
    setattribute $P4, ['Base'], 'name', $P5
    $P4['key'] = 'in the Hash'
    all['Object'] = $P4
    all['Class'] = $P1
    all['Role'] = $P3
.end

.sub code
    .param pmc all
    $P0 = compreg 'PIR'
    $P0 = $P0(<<'END')
.sub double
    .param int n
    n *= 2
    .return (n)
.end
.sub inner :outer('double')
    .const 'Sub' made = 'early'
    .return (made)
.end
.sub count
    .yield (1)
    .yield (2)
.end
.sub early :immediate
    .return ('made early')
.end
.sub pick :multi(int)
    .return ('an int')
.end
.sub pick :multi(string)
    .return ('a string')
.end
END
    all['Eval'] = $P0
    $P1 = $P0[0]
    all['Sub'] = $P1
    $P1 = $P0[1]
    all['Closure'] = $P1
    $P1 = $P0[2]
    all['Coroutine'] = $P1
    $P1 = get_global 'pick'
    all['MultiSub'] = $P1
.end

.sub named
    .param pmc all
    .local pmc it
    .keep('Env', 'Env')
    .keep('OS', 'OS')
    .keep('File', 'File')
    .keep('Random', 'Random')
    .keep('Scheduler', 'Scheduler')
    it = getinterp
    all['ParrotInterpreter'] = it
    it = get_class 'Integer'
    all['PMCProxy'] = it
    set_global ['Deep'; 'Place'], 'x', it
    it = get_namespace ['Deep'; 'Place']
    all['NameSpace'] = it
.end
