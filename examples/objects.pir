# Classes with attributes, inheritance, methods and a vtable override.

.sub define_classes :init :anon
    .local pmc shape
    shape = newclass 'Shape'
    addattribute shape, 'size'
    $P0 = subclass shape, 'Square'
    $P0 = subclass shape, 'Circle'
.end

.sub main :main
    $P0 = make('Square', 3)
    say $P0
    $P0 = make('Circle', 2)
    say $P0
.end

.sub make
    .param string class
    .param pmc size
    $P0 = new class
    setattribute $P0, 'size', size
    .return ($P0)
.end

# A class takes its methods from the namespace of the same name.
.namespace ['Shape']

.sub size_squared :method
    $P0 = getattribute self, 'size'
    $N0 = $P0
    $N0 *= $N0
    .return ($N0)
.end

# Every op that wants a shape as a string comes here.
.sub get_string :vtable :method
    $P0 = new 'ResizablePMCArray'
    $S0 = typeof self
    push $P0, $S0
    $N0 = self.'area'()
    push $P0, $N0
    $S0 = sprintf "a %s of area %.2f", $P0
    .return ($S0)
.end

.namespace ['Square']

.sub area :method
    .return self.'size_squared'()
.end

.namespace ['Circle']

.const num PI = 3.14159265358979

.sub area :method
    $N0 = self.'size_squared'()
    $N0 *= PI
    .return ($N0)
.end
