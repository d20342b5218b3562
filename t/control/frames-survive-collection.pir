# Coroutines, closures and continuations keep fresh values in frames that are long since old.
.sub main :main
    .local pmc again, rounds, log
    .const 'Sub' generate = 'generate'
    rounds = box 0
    log = new 'ResizablePMCArray'
    again = descend(3)
    sweep 1
    $P0 = generate()
    $P1 = $P0()
    push log, $P1
    inc rounds
    if rounds == 300 goto done
    again(again)
  done:
    $I0 = 0
  add:
    $I1 = pop log
    $I0 += $I1
    if log goto add
    say $I0
.end

.sub descend
    .param int depth
    unless depth goto bottom
    dec depth
    $P1 = descend(depth)
    $P2 = new 'ResizablePMCArray'
    push $P2, $P1
    churn()
    $P1 = $P2[0]
    .return ($P1)
  bottom:
    $P0 = getinterp
    $P0 = $P0['continuation']
    .return ($P0)
.end

.sub generate
    .lex 'latest', $P0
    .const 'Sub' read = 'read'
    $I0 = 0
  next:
    inc $I0
    $P0 = box $I0
    $P1 = newclosure read
    .yield ($P1)
    churn()
    goto next
.end

.sub read :outer('generate')
    churn()
    $P0 = find_lex 'latest'
    .return ($P0)
.end

.sub churn
    $P0 = new 'Hash'
.end
