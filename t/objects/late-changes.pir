# A method or override that an ancestor gains after use is seen by existing instances.
.sub main :main
    .local pmc base, object
    base = newclass 'Base'
    $P0 = subclass base, 'Derived'
    object = new 'Derived'
    $I0 = can object, 'greet'
    say $I0
    .const .Sub greet = 'greet'
    addmethod base, 'greet', greet
    $S0 = object.'greet'()
    say $S0
    base.'add_method'('get_string', greet, 'vtable' => 1, 'anon' => 1)
    say object
    $I0 = can object, 'get_string'
    say $I0
.end

.sub greet :anon :method
    .return ('hello')
.end
