# An `init` that never returns leaves the register of its `new` as it was, however often that has run.
.include 'interpinfo.pasm'

.sub main :main
    .local pmc made, again
    .local int round
    newclass $P0, 'Leaver'
    made = box 'before'
    again = here()
    $S0 = typeof made
    say $S0
    inc round
    if round > 3 goto done
    set_hll_global 'again', again
    made = new 'Leaver'
    say 'not reached'
  done:
.end

.sub here
    $P0 = interpinfo .INTERPINFO_CURRENT_CONT
    $P0 = clone $P0
    .return ($P0)
.end

.namespace ['Leaver']

.sub init :vtable :method
    $P0 = get_hll_global 'again'
    $P0($P0)
.end
