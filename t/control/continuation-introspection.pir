# A continuation is true once it has a label, takes one by address, and knows whom it returns to.
.include 'interpinfo.pasm'
.include '../vm/lib/attempt.pir'
.sub main :main
    $P0 = new 'Continuation'
    $I0 = istrue $P0
    say $I0
    .fails({$P0()})
    $I1 = set_addr there
    set_addr $P0, $I1
    $I0 = get_addr $P0
    $I0 = iseq $I0, $I1
    say $I0
    .fails({elsewhere($I1)})
    $P1 = clone $P0
    $P1()
    say 'wrong'
  there:
    $S0 = outer()
    say $S0
.end

.sub elsewhere
    .param int label
    $P0 = new 'Continuation'
    set_addr $P0, label
.end

.sub outer
    inner()
    .return ('wrong')
.end

.sub inner
    $P0 = interpinfo .INTERPINFO_CURRENT_CONT
    $P1 = $P0.'caller'()
    say $P1
    $P1 = $P0.'continuation'()
    $P1('from two levels down')
.end
