# An iterator over a pad, a namespace, Env or a hash behind references gives keys from either end, and current values.
.include 'iterator.pasm'
.HLL 'Scoped', 'dynlexpad'
.HLL_map 'LexPad', 'DynLexPad'

.sub main :main
    .lex 'count', $I0
    .lex 'name', $S0
    $I0 = 3
    $S0 = 'old'
    $P0 = box 2.5
    store_lex 'added', $P0
    $P1 = getinterp
    $P1 = $P1['lexpad']
    $P2 = iter $P1
    $S0 = 'new'
    forward($P2)
    $P2 = .ITERATE_FROM_START
    forward($P2)
    backward($P1)
    $P3 = $P1.'get_lexinfo'()
    $P2 = iter $P3
    $S1 = shift $P2
    $I1 = exists $P2[$S1]
    say $I1

    $P1 = new 'NameSpace'
    $P1['a'] = 1
    $P1['b'] = 2
    $P2 = iter $P1
    $P1['b'] = 20
    forward($P2)
    backward($P1)

    $P1 = new 'Env'
    $P1['CONURE_COLOUR'] = 'green'
    $P2 = iter $P1
    $P1['CONURE_COLOUR'] = 'gold'
    show($P2, 'CONURE_COLOUR')
    say ''

    $P0 = subclass 'Hash', 'Table'
    $P0 = new 'Table'
    $P0['x'] = 'ex'
    $P0['y'] = 'why'
    $P1 = new 'Ref', $P0
    $P2 = new 'Iterator', $P1
    forward($P2)
    backward($P1)
.end

.sub forward
    .param pmc keys
  next:
    unless keys goto done
    $P0 = shift keys
    show(keys, $P0)
    goto next
  done:
    say 'end'
.end

.sub backward
    .param pmc aggregate
    $P1 = new 'Iterator', aggregate
    $P1 = .ITERATE_FROM_END
  next:
    unless $P1 goto done
    $P0 = pop $P1
    show($P1, $P0)
    goto next
  done:
    say 'start'
.end

.sub show
    .param pmc keys
    .param string key
    $S0 = keys[key]
    print key
    print '='
    print $S0
    print ' '
.end
