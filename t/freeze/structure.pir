# Sharing, cycles, properties and very deep nesting survive.
.sub main :main
    .local pmc root, shared, copy
    root = new 'ResizablePMCArray'
    shared = box 1
    setprop shared, 'owner', root
    push root, shared
    push root, shared
    push root, root
    $P0 = root
    $I0 = 50000
  nest:
    $P1 = new 'ResizablePMCArray'
    push $P0, $P1
    $P0 = $P1
    dec $I0
    if $I0 goto nest

    $S0 = freeze root
    copy = thaw $S0
    $P0 = copy[0]
    inc $P0
    $I0 = copy[1]
    say $I0
    say shared
    $P1 = copy[2]
    $I0 = issame $P1, copy
    say $I0
    $P1 = getprop 'owner', $P0
    $I0 = issame $P1, copy
    say $I0
    $I0 = 0
  descend:
    copy = copy[-1]
    inc $I0
    if copy goto descend
    say $I0
.end
