# Timers go off during sleep, in order and as often as they repeat, unless they are stopped.
.include 'timer.pasm'
.sub main :main
    .local pmc repeating, stopped
    .const .Sub tick = 'tick'
    $P0 = new 'ResizablePMCArray'
    push $P0, .PARROT_TIMER_RUNNING
    push $P0, 1
    push $P0, .PARROT_TIMER_NSEC
    push $P0, 0.001
    push $P0, .PARROT_TIMER_REPEAT
    push $P0, 2
    push $P0, .PARROT_TIMER_HANDLER
    push $P0, tick
    repeating = new 'Timer', $P0
    stopped = clone repeating
    stopped()
    stopped[.PARROT_TIMER_RUNNING] = 0
    say "started"
  wait:
    sleep 0.002
    $I0 = repeating[.PARROT_TIMER_RUNNING]
    if $I0 goto wait

    stopped[.PARROT_TIMER_SEC] = 2
    stopped[.PARROT_TIMER_USEC] = 250000
    $N0 = stopped[.PARROT_TIMER_NSEC]
    say $N0
    push_eh unknown
    stopped[99] = 1
  unknown:
    .get_results ($P0, $S0)
    say $S0
.end

.sub tick
    say "tick"
.end
