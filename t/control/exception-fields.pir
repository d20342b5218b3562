# An exception's fields are attributes, keys and elements at once; other names are properties.
.include '../vm/lib/attempt.pir'
.sub main :main
    .local pmc error
    error = new 'Exception'
    error['_message'] = 'broken'
    error[1] = 7
    $P0 = box 'cargo'
    setattribute error, 'payload', $P0
    error[9] = 'spare'
    error['where'] = $P0
    push error, 'ignored'
    push_eh caught
    throw error
  caught:
    .get_results ($P1, $S1)
    say $S1
    $P2 = getattribute $P1, 'type'
    inc $P2
    $I0 = $P1['_type']
    say $I0
    $P1 = clone $P1
    $S0 = $P1[3]
    say $S0
    $S0 = $P1[-2]
    say $S0
    $P2 = getprop 'where', error
    say $P2
    $I0 = elements error
    say $I0
    $I0 = exists error[2]
    say $I0
    .fails({$P2 = getattribute error, 'colour'})
    .fails({$P2 = error[-12]})
.end
