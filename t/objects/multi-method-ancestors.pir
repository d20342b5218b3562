# A :multi method or override has the candidates of every ancestor and role, also as those change.
.sub main :main
    .local pmc base, left, right, both, object, array
    base = newclass 'Base'
    left = subclass base, 'Left'
    right = subclass base, 'Right'
    both = subclass left, 'Both'
    addparent both, right
    object = new 'Both'
    array = new 'ResizablePMCArray'

    say '- from each ancestor, the nearest types first'
    object.'take'(1)
    object.'take'(1.5)
    object.'take'('text')
    object.'take'(array)
    $P0 = find_method object, 'take'
    $P0(object, 'text')

    say "- a parent's own candidates, and none of a child's"
    $P0 = get_hll_global ['Base'], 'take'
    object.$P0(1)
    $P0 = new 'Left'
    $P0.'take'('text')

    say '- a plain method hides what is beyond it, and takes what no candidate does'
    object.'mixed'(1)
    object.'mixed'('text')

    say '- overrides'
    push object, array
    push object, object

    say '- changes to an ancestor'
    $P0 = new 'Hash'
    object.'take'($P0)
    $P1 = compreg 'PIR'
    $P1(<<'PIR')
.namespace ['Right']
.sub take :method :multi(_, Hash)
    .param pmc value
    say 'Right Hash'
.end
PIR
    object.'take'($P0)
    $P1 = get_hll_global ['Right'], 'take'
    $P1 = pop $P1
    object.'take'($P0)

    say '- roles'
    $P0 = newclass 'Player'
    $P1 = role('Singer')
    addrole $P0, $P1
    $P1 = role('Dancer')
    addrole $P0, $P1
    object = new 'Player'
    object.'act'(1)
    object.'act'(1.5)
    object.'act'('text')
    $P1 = role('Rival')
    push_eh conflict
    addrole $P0, $P1
  conflict:
    .get_results ($P1, $S0)
    say $S0

    say '- built-in parents, and one method under two names'
    $P0 = subclass 'Integer', 'Count'
    object = new 'Count'
    object.'scale'(1)
    object.'scale'(1.5)
    object.'scale'('text')
.end

.sub role
    .param string name
    $P0 = new 'Hash'
    $P0['name'] = name
    $P0 = new 'Role', $P0
    .return ($P0)
.end

.namespace ['Base']
.sub take :method :multi(Base, int)
    .param pmc value
    say 'Base int'
.end

.sub take :method :multi(_, string)
    .param pmc value
    say 'Base string'
.end

.sub take :method :multi(_, ResizablePMCArray)
    .param pmc value
    say 'Base array'
.end

.sub mixed :method :multi(_, string)
    .param pmc value
    say 'hidden'
.end

.sub push_pmc :vtable :multi(_, ResizablePMCArray)
    .param pmc value
    say 'Base pushes an array'
.end

.namespace ['Left']
.sub take :method :multi(_, num)
    .param pmc value
    say 'Left num'
.end

.sub mixed :method
    .param pmc value
    say 'Left plain'
.end

.namespace ['Right']
.sub take :method :multi(_, num)
    .param pmc value
    say 'Right num'
.end

.sub take :method :multi(_, string)
    .param pmc value
    say 'Right string'
.end

.namespace ['Both']
.sub take :method :multi(_, int)
    .param pmc value
    say 'Both int'
.end

.sub take :method :multi(_, _)
    .param pmc value
    say 'Both anything'
.end

.sub mixed :method :multi(_, int)
    .param pmc value
    say 'Both mixed int'
.end

.sub push_pmc :vtable :multi(_, Base)
    .param pmc value
    say 'Both pushes an object'
.end

.namespace ['Player']
.sub act :method :multi(_, int)
    .param pmc value
    say 'Player int'
.end

.namespace ['Singer']
.sub act :method :multi(_, num)
    .param pmc value
    say 'Singer num'
.end

.namespace ['Dancer']
.sub act :method :multi(_, string)
    .param pmc value
    say 'Dancer string'
.end

.namespace ['Rival']
.sub act :method :multi(_, num)
    .param pmc value
    say 'Rival num'
.end

.namespace ['Integer']
.sub scale :method :multi(_, int)
    .param pmc value
    say 'Integer int'
.end

.namespace ['Count']
.sub by_num :method('scale') :multi(_, num)
    .param pmc value
    say 'Count num'
.end

.sub by_name :method('scale') :multi(_, string)
    .param pmc value
    say 'Count string'
.end
