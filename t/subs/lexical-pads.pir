# A LexPad reads and writes the lexicals of one call, even after it has returned.
.include '../vm/lib/attempt.pir'
.sub main :main
    $P0 = getinterp
    $P1 = $P0['lexpad']
    $I0 = isnull $P1
    say $I0
    $P1 = pad()
    sweep 1
    $S0 = $P1['a']
    say $S0
    $P1['b'] = 2
    $I0 = $P1['b']
    say $I0
    $I0 = exists $P1['c']
    say $I0
    .fails({$P1['c'] = 3})
    $P2 = iter $P1
    $S0 = shift $P2
    say $S0
    $P2 = $P1.'get_lexinfo'()
    $I0 = elements $P2
    say $I0
    $P3 = new 'DynLexPad', $P2
    $P3['c'] = 3
    $I0 = elements $P3
    say $I0
    .fails({$P3 = new 'LexPad'})
.end

.sub pad
    .lex 'a', $P0
    .lex 'b', $P1
    $P0 = box 'kept'
    $P2 = getinterp
    $P2 = $P2['lexpad']
    .return ($P2)
.end
