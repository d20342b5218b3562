# The nearest candidate is chosen, also after the candidates change.
.sub main :main
    $P0 = newclass ['Zoo'; 'Animal']
    $P0 = subclass $P0, 'Cat'
    .local pmc cat
    cat = new 'Cat'
    meet(cat, 1)
    meet(cat, 'x')
    meet(cat, 1, 2)
    $P0 = compreg 'PIR'
    $P0(".sub meet :multi(Cat, _)\nsay 'Cat, any'\n.end")
    $P1 = get_global 'meet'
    $P1(cat, 'x')
    push_eh none
    meet(1.5)
none:
    .get_results ($P9, $S0)
    print $S0
    push_eh not_a_sub
    push $P1, cat
not_a_sub:
    .get_results ($P9, $S0)
    say $S0
.end

.sub meet :multi(_, _)
    say 'any, any'
.end
.sub meet :multi(['Zoo'; 'Animal'], int)
    say 'Animal, int'
.end
.sub meet :multi(_, _, _)
    say 'three'
.end
