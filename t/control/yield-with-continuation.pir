# A coroutine that is given a continuation yields to its call, and returns to the continuation.
.sub main :main
    .const 'Sub' count = 'count'
    $P0 = new 'Continuation'
    set_addr $P0, finished
  next:
    .begin_call
    .call count, $P0
    .result $I0
    .end_call
    say $I0
    goto next
  finished:
    .get_results ($S0)
    say $S0
.end

.sub count
    .yield (1)
    .yield (2)
    .return ('done')
.end
