# Operators dispatch on both operands through `:multi` subs and `mmdvtregister`.
.include 'mmd.pasm'
.sub main :main
    $P0 = newclass 'Metres'
    $P1 = new 'Metres'
    $P2 = box 2
    $P3 = n_mul $P2, $P1
    say $P3
    $P3 = n_mul $P2, $P2
    say $P3

    .local pmc builtin
    builtin = mmdvtfind .MMD_SUBTRACT, .Integer, .Integer
    .const .Sub odd = 'odd'
    mmdvtregister .MMD_SUBTRACT, .Integer, .Integer, odd
    $P3 = n_sub $P2, $P2
    say $P3
    $P3 = builtin($P2, $P2)
    say $P3
    push_eh unknown
    mmdvtregister 999, .Integer, .Integer, odd
unknown:
    .get_results ($P9, $S0)
    say $S0
.end

.sub __multiply :multi(Integer, Metres)
    .return ('scaled')
.end
.sub odd
    .return ('odd')
.end
