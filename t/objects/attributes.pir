# Each class's attributes have slots of their own, which a hash can initialise and `clone` shares.
.sub main :main
    $P0 = newclass 'Base'
    addattribute $P0, 'x'
    addattribute $P0, 'gone'
    removeattribute $P0, 'gone'
    $P1 = subclass $P0, 'Derived'
    addattribute $P1, 'x'
    .local pmc object
    object = $P1.'new'('x' => 'derived')
    $P2 = box 'base'
    setattribute object, ['Base'], 'x', $P2
    $P3 = getattribute object, 'x'
    say $P3
    $P4 = clone object
    $P3 = getattribute $P4, ['Base'], 'x'
    $I0 = issame $P2, $P3
    say $I0

    push_eh missing
    $P3 = getattribute object, 'gone'
missing:
    .get_results ($P9, $S0)
    say $S0
    push_eh closed
    addattribute $P1, 'late'
closed:
    .get_results ($P9, $S0)
    say $S0
.end
