# An instance of a subclass of Exception is thrown and caught as itself.
.sub main :main
    $P0 = subclass 'Exception', 'Overdrawn'
    addattribute $P0, 'amount'
    $P1 = new 'Overdrawn'
    $P1['_message'] = 'not enough'
    $P2 = box 30
    setattribute $P1, 'amount', $P2
    push_eh caught
    throw $P1
  caught:
    .get_results ($P3, $S0)
    say $S0
    $S0 = typeof $P3
    say $S0
    $P4 = getattribute $P3, 'amount'
    say $P4
    $I0 = isa $P3, 'Exception'
    say $I0
.end
