# A Sub tells its name, namespace, outer sub, parameters and multi signature.
.include '../vm/lib/attempt.pir'
.sub main :main
    $P0 = get_hll_global ['Shop'], 'price'
    say $P0
    $P1 = $P0.'get_namespace'()
    say $P1
    $P1 = $P0.'get_outer'()
    say $P1
    $I0 = $P0.'arity'()
    say $I0
    $P1 = inspect $P0
    $P2 = iter $P1
  next:
    unless $P2 goto done
    $S0 = shift $P2
    $S1 = $P1[$S0]
    print $S0
    print ' '
    say $S1
    goto next
  done:
    $P1 = inspect $P0, 'pos_optional'
    say $P1
    .fails({$P1 = inspect $P0, 'colour'})
    .fails({$P0.'__get_regs_used'('X')})
    $P0 = get_global 'pick'
    $P0 = $P0[0]
    $P1 = $P0.'get_multisig'()
    $S0 = join ' ', $P1
    say $S0
.end

.sub pick :multi(int, 'String', _)
.end

.namespace ['Shop']
.sub price :outer('main')
    .param pmc item
    .param int count :optional
    .param int has_count :opt_flag
    .param pmc rest :slurpy
    .param string currency :named('currency')
.end
