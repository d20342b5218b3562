# getattribute on a built-in PMC gives a property, or a method bound to the PMC, or null.
.sub main :main
    .local pmc out, method
    out = getstdout
    method = getattribute out, 'say'
    $S0 = typeof method
    method($S0)
    $P0 = deref method
    $I0 = issame $P0, out
    say $I0
    $P0 = new 'Integer'
    $P0 = 7
    setprop out, 'say', $P0
    $P1 = getattribute out, 'say'
    say $P1
    $P1 = getattribute out, 'absent'
    $I0 = isnull $P1
    say $I0
    $P0 = get_class 'ParrotIO'
    $P0.'say'("a class method")
.end
