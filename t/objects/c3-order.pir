# Methods and attributes are searched for in C3 order, and a hierarchy without one is refused.
.sub main :main
    .local pmc top, left, right, bottom
    top = newclass 'Top'
    left = subclass top, 'Left'
    right = subclass top, 'Right'
    bottom = subclass left, 'Bottom'
    addparent bottom, right
    $P0 = inspect bottom, 'all_parents'
    $S0 = join ' ', $P0
    say $S0
    $P0 = new 'Bottom'
    $P0.'who'()

    $P1 = subclass top, 'Muddle'
    refuse($P1, left)
    refuse(top, left)
    refuse(left, left)
    refuse(left, top)
    refuse(bottom, $P1)
    refuse(left, $P0)
    $P2 = $P1.'parents'()
    $I0 = elements $P2
    say $I0
.end

.sub refuse
    .param pmc class
    .param pmc parent
    push_eh refused
    addparent class, parent
    say 'accepted'
    .return ()
refused:
    .get_results ($P0, $S0)
    say $S0
.end

.namespace ['Top']
.sub who :method
    say 'Top'
.end

.namespace ['Right']
.sub who :method
    say 'Right'
.end
