# What an :immediate sub returns is stored in bytecode with its classes, roles, methods and subs.
.sub build :immediate :anon
    $P0 = subclass 'Hash', 'Base'
    addattribute $P0, 'name'
    $P1 = subclass $P0, ['Derived'; 'Thing']
    addattribute $P1, 'name'
    $P2 = new 'Role'
    $P3 = compreg 'PIR'
    $P3 = $P3(".sub shout :anon :method\n say 'from a role'\n.end\n")
    $P3 = $P3[0]
    $P2.'add_method'('shout', $P3)
    addrole $P1, $P2
    $P4 = new $P1
    $P5 = box 'outer'
    setattribute $P4, 'name', $P5
    $P5 = box 'inner'
    setattribute $P4, ['Base'], 'name', $P5
    $P5 = getinterp
    $P5 = $P5['sub']
    $P4['builder'] = $P5
    .return ($P4)
.end

.sub main :main
    .const 'Sub' thing = 'build'
    $S0 = typeof thing
    say $S0
    $P0 = getattribute thing, 'name'
    say $P0
    $P0 = getattribute thing, ['Base'], 'name'
    say $P0
    $P0 = thing['builder']
    say $P0
    thing.'shout'()
    thing.'describe'()
    $S0 = freeze thing
    $P0 = thaw $S0
    $P1 = class $P0
    $P2 = get_class ['Derived'; 'Thing']
    $I0 = issame $P1, $P2
    say $I0
.end

.namespace ['Base']
.sub describe :method
    say 'from the namespace'
.end
