# Control can go back into a start-up sub, and can leave a sort from there by continuation.
.sub start :init
    $P0 = new 'Continuation'
    set_addr $P0, again
    set_global 'again', $P0
    .return ()
  again:
    $P1 = new 'Continuation'
    set_addr $P1, escaped
    set_global 'escape', $P1
    $P2 = new 'FixedPMCArray'
    $P2 = 2
    $P2[0] = 1
    $P2[1] = 2
    .const 'Sub' compare = 'compare'
    $P2.'sort'(compare)
    say 'wrong'
    .return ()
  escaped:
    say 'escaped'
.end

.sub compare
    $P0 = get_global 'escape'
    $P0()
.end

.sub main :main
    $P0 = get_global 'again'
    $P0()
.end
