# Uses every section, constant, operand and flag of the format. It was linked with joined.pir, library.pir and nested.pir.
.loadlib 'dynlexpad'

.sub early :immediate :anon
    $P0 = new 'Hash'
    $P0['made'] = 'at assembly'
    .return ($P0)
.end

.sub start :init :anon
    say 'init'
.end

.sub main :main :lex
    constants()
    strings()
    keys()
    calls()
    scopes()
    objects()
    $P0 = get_root_global ['other'], 'boxed'
    $P0()
    joined()
    load_bytecode 'library.pbc'
    library()
    push_eh caught
    die 'thrown'
  caught:
    .get_results ($P1, $S1)
    say $S1
    die 'not caught'
.end

.sub constants
    .const 'Sub' table = 'early'
    .const .Integer answer = "42"
    $S0 = table['made']
    $I0 = -9223372036854775807
    $N0 = -2.5e-100
    line($S0, answer, $I0, $N0, 9223372036854775807, 0.1)
.end

.sub strings
    describe(ascii:"plain")
    describe(iso-8859-1:"\xe9")
    describe(binary:"\x00\xff")
    describe(unicode:"\u2603\U0001F99C")
    describe(ucs2:unicode:"\x03\x26")
    describe(utf16:unicode:"\x3e\xd8\x9c\xdd")
.end

.sub describe
    .param string text
    $I0 = charset text
    $S0 = charsetname $I0
    $I0 = encoding text
    $S1 = encodingname $I0
    text = escape text
    line($S0, $S1, text)
.end

.sub keys
    $P0 = split '', 'abcdef'
    $I0 = 4
    $P1 = $P0[.. 1, 3 .. $I0, 5 ..]
    line($P1 :flat)
    $P1 = new 'Hash'
    $P1['list'] = $P0
    $S0 = $P1['list'; 2]
    say $S0
    $P1 = box 'in a namespace'
    set_global ['A'; 1; 2.5], 'x', $P1
    $P2 = get_global ['A'; 1; 2.5], 'x'
    say $P2
.end

.sub calls
    $P0 = split '', 'xy'
    $P1 = new 'Hash'
    $P1['more'] = 3
    $S0 = 'size'
    takes($P0 :flat, 2 :named($S0), $P1 :flat :named)
    whole(1, 'two' => 2)
    $I0 = count()
    $I1 = count()
    line($I0, $I1)
    pick(1)
    pick('a')
    $P0 = new 'Hash'
    pick($P0)
    pick(1, 2)
.end

.sub takes
    .param string first
    .param pmc rest :slurpy
    .param int size :named('size')
    .param num absent :named('absent') :optional
    .param int given :opt_flag
    .param pmc others :slurpy :named
    $I0 = others['more']
    line(first, rest :flat, size, absent, given, $I0)
.end

.sub whole
    .param pmc call :call_sig
    $I0 = call[0]
    $I1 = call['two']
    .return line($I0, $I1)
.end

.sub count
    .yield (1)
    .yield (2)
.end

.sub pick :multi(int)
    say 'an int'
.end

.sub pick :multi(string)
    say 'a string'
.end

.sub pick :multi('Hash')
    say 'a Hash'
.end

.sub pick :multi(_, _)
    say 'any two'
.end

.sub scopes :lexid('the scope')
    .lex 'shared', $P0
    $P0 = box 'a lexical'
    inner()
    load_bytecode 'nested.pbc'
    nested()
.end

.sub inner :outer('the scope')
    $P0 = find_lex 'shared'
    say $P0
.end

.sub objects
    $P0 = newclass ['Shape'; 'Round']
    $P0 = new ['Shape'; 'Round']
    say $P0
    $P0.'area'()
    $P0 = get_global ['Shape'; 'Round'], 'entry'
    $P0()
.end

.sub line
    .param pmc words :slurpy
    $S0 = join ' ', words
    say $S0
.end

.namespace ['Shape'; 'Round']

.sub text :vtable('get_string') :method
    .return ('an override')
.end

.sub measure :method('area')
    say 'a method'
.end

.sub hidden :nsentry('entry')
    say 'an entry'
.end

.HLL 'other', ''
.HLL_map 'String', 'CodeString'

.sub boxed
    $P0 = box 'text'
    $S0 = typeof $P0
    say $S0
.end
