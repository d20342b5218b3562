# A role's methods are composed into a class, with exclusions and aliases, and conflicts change nothing.
.sub main :main
    .local pmc walks, swims, duck
    walks = role('Walks')
    swims = role('Swims')
    duck = newclass 'Duck'
    addrole duck, walks
    push_eh conflict
    addrole duck, swims
conflict:
    .get_results ($P9, $S0)
    say $S0
    $I0 = does duck, 'Swims'
    say $I0
    $P0 = split ' ', 'move'
    $P1 = new 'Hash'
    $P1['move'] = 'paddle'
    duck.'add_role'(swims, 'exclude_method' => $P0, 'alias_method' => $P1)
    $P2 = new duck
    $P2.'move'()
    $P2.'paddle'()
    $I0 = does $P2, swims
    say $I0
    $I0 = isa $P2, 'Swims'
    say $I0
.end

.sub role
    .param string name
    $P0 = new 'Hash'
    $P0['name'] = name
    $P1 = new 'Role', $P0
    .return ($P1)
.end

.namespace ['Walks']
.sub move :method
    say 'walk'
.end

.namespace ['Swims']
.sub move :method
    say 'swim'
.end
