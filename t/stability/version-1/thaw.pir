# The images of format version 1 thaw to the values that sources/images.pir froze.
.macro show(action)
    .action
    say $S0
.endm

.sub main :main
    .local pmc all, it
    all = image('scalars')
    $P0 = split ' ', 'Integer Float Boolean BigInt Complex String CodeString StringBuilder ByteBuffer Ref SharedRef'
  scalar:
    $S1 = shift $P0
    .show({ $S0 = all[$S1] })
    if $P0 goto scalar
    it = all['Integer']
    it = getprop 'note', it
    say it
    it = all['String']
    push_eh read_only
    it = 'changed'
  read_only:
    say it
    it = all['strings']
  text:
    $S1 = shift it
    $I0 = charset $S1
    $S2 = charsetname $I0
    $I0 = encoding $S1
    $S3 = encodingname $I0
    $S1 = escape $S1
    line($S2, $S3, $S1)
    if it goto text

    all = image('arrays')
    it = all['cycle']
    delete all['cycle']
    $P0 = it[0]
    $I0 = issame $P0, all
    $P0 = it[1]
    $I1 = isnull $P0
    line($I0, $I1)
    .show({ $S0 = all['MultiArray'; 2] })
    it = all['MultiArray']
    .show({ $S0 = it[0; 1] })
    delete all['MultiArray']
    $P0 = iter all
  array:
    $S1 = shift $P0
    it = all[$S1]
    $I0 = elements it
    $P2 = it[0]
    $P3 = it[1]
    $P4 = it[2]
    line($S1, $I0, $P2, $P3, $P4)
    if $P0 goto array

    all = image('keyed')
    it = all['Hash']
    types(it)
    .show({ $S0 = it['a'] })
    it = all['OrderedHash']
    .show({ $S0 = it[0] })
    it = all['Pair']
    it = it.'kv'()
    line(it :flat)
    .show({ $S0 = all['Capture'; 0] })
    .show({ $S0 = all['Capture'; 'name'] })
    it = all['AddrRegistry']
    $I0 = it[all]
    say $I0
    it = all['Key']
    .show({ $S0 = get_repr it })
    it = all['Exception']
    $I0 = it['_type']
    $S0 = it[5]
    line(it, $I0, $S0)
    it = all['Task']
    $P0 = getattribute it, 'priority'
    $P1 = getattribute it, 'birthtime'
    line($P0, $P1)
    .show({ $S0 = all['SchedulerMessage'] })

    all = image('objects')
    it = all['Object']
    say it
    $P0 = getattribute it, 'name'
    $P1 = getattribute it, ['Base'], 'name'
    $S0 = it['key']
    $S1 = it.'shout'()
    $P2 = all['Class']
    $I0 = isa it, $P2
    line($P0, $P1, $S0, $S1, $I0)

    all = image('code')
    it = all['Sub']
    .show({ $S0 = it(21) })
    .show({ $S0 = 'double'(4) })
    it = all['Closure']
    .show({ $S0 = it() })
    it = all['Coroutine']
    .show({ $S0 = it() })
    .show({ $S0 = it() })
    it = all['MultiSub']
    .show({ $S0 = it('text') })

    all = image('named')
    it = all['NameSpace']
    it = it.'get_name'()
    line(it :flat)
    it = all['PMCProxy']
    it = new it
    .show({ $S0 = typeof it })

    it = 'read'('null')
    $I0 = isnull it
    say $I0
.end

.sub read
    .param string name
    name .= '.image'
    $P0 = open name, '<'
    $S0 = read $P0, 65535
    $P0 = thaw $S0
    .return ($P0)
.end

.sub image
    .param string name
    $P0 = 'read'(name)
    types($P0)
    .return ($P0)
.end

# Prints the keys of a hash, each with the type of its value if that is another word.
.sub types
    .param pmc hash
    $P0 = iter hash
    $P1 = new 'ResizableStringArray'
  next:
    $S0 = shift $P0
    $P2 = hash[$S0]
    $S1 = typeof $P2
    if $S0 == $S1 goto same
    $S0 .= '='
    $S0 .= $S1
  same:
    push $P1, $S0
    if $P0 goto next
    line($P1 :flat)
.end

.sub line
    .param pmc words :slurpy
    $S0 = join ' ', words
    say $S0
.end
