# Env is a hash of the process's variables, which child processes see.
.include '../io/lib/refused.pir'
.sub main :main
    .local pmc env
    env = new 'Env'
    $I0 = elements env
    env['CONURE_FRUIT'] = 12
    $I1 = elements env
    $I1 -= $I0
    say $I1
    $I0 = spawnw 'echo "$CONURE_FRUIT"'
    $P0 = iter env
  next:
    $S0 = shift $P0
    if $S0 != 'CONURE_FRUIT' goto next
    $P1 = env[$S0]
    say $P1
    delete env['CONURE_FRUIT']
    delete env['']
    $I0 = exists env['CONURE_FRUIT']
    $S0 = env['CONURE_FRUIT']
    print $S0
    say $I0
    .refused({ env['A=B'] = 'c' })
.end
