# The interpreter's globals: the configuration, the type numbers, and the library paths, which can be changed.
.include 'iglobals.pasm'
.include 'lib/attempt.pir'
.sub main :main
    .local pmc vm
    vm = getinterp
    $P0 = vm[.IGLOBALS_CONFIG_HASH]
    $I0 = $P0['intvalsize']
    say $I0
    $P0 = newclass ['Deep'; 'Class']
    $P0 = vm[.IGLOBALS_CLASSNAME_HASH]
    $P0 = $P0['Deep']
    $P0 = $P0['Class']
    $I0 = $P0
    $P0 = new $I0
    $S0 = typeof $P0
    say $S0
    .fails({load_bytecode 'hidden.pir'})
    .fails({load_bytecode 'lib'})
    $P0 = vm[.IGLOBALS_LIB_PATHS]
    $P0 = $P0[1]
    unshift $P0, 'lib'
    load_bytecode 'hidden.pir'
    $P0 = vm[.IGLOBALS_PBC_LIBS]
    $S0 = $P0['hidden']
    say $S0
    vm.'recursion_limit'(20)
    $I0 = vm.'recursion_limit'(30)
    say $I0
.end
