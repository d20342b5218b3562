# `init` runs for every ancestor, the most distant first; with an initialiser, `init_pmc` runs instead.
.sub main :main
    $P0 = newclass 'A'
    $P0 = subclass 'A', 'B'
    $P1 = new 'B'
    $P2 = box 7
    $P1 = new 'B', $P2
.end

.namespace ['A']
.sub __init :method
    say 'A init'
.end
.sub init_pmc :vtable
    .param pmc argument
    print 'A init_pmc '
    say argument
.end

.namespace ['B']
.sub '' :anon :vtable('init')
    say 'B init'
.end
