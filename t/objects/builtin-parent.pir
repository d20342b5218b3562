# An instance of a subclass of a built-in type has that type's behaviour, methods and interfaces.
.sub main :main
    $P0 = subclass 'ResizablePMCArray', 'Stack'
    .local pmc stack
    stack = new 'Stack'
    push stack, 3
    push stack, 1
    stack.'sort'()
    $S0 = join ',', stack
    say $S0
    $P1 = clone stack
    push $P1, 9
    say stack
    $I0 = does stack, 'array'
    $I1 = isa stack, 'FixedPMCArray'
    $I2 = isa stack, 'Hash'
    show($I0, $I1, $I2, stack :flat)

    $P0 = subclass 'Integer', 'Count'
    $P1 = new 'Count'
    $P1 = 40
    $P1 += 1
    inc $P1
    $P2 = new 'Count'
    $P2 = $P1 * $P1
    $S1 = typeof $P1
    $S2 = typeof $P2
    $P3 = getattribute $P1, ['Integer'], 'proxy'
    $I0 = islt $P1, $P2
    $I1 = iseq $P3, $P1
    show($S1, $P1, $S2, $P2, $P3, $I0, $I1)

    $P0 = subclass 'CodeString', 'Source'
    $P1 = new 'Source'
    $P2 = $P1.'emit'('x = %0', 5)
    $I0 = issame $P1, $P2
    print $P1
    say $I0
.end

.sub show
    .param pmc values :slurpy
    $S0 = join ' ', values
    say $S0
.end

.namespace ['Stack']
.sub get_string :vtable
    $S0 = self[-1]
    $S0 = 'top ' . $S0
    .return ($S0)
.end
