# Keeps making closures, coroutines, continuations, exceptions and code. The arguments are the rounds in a lap and
# the laps. After each lap it prints the bytes that are still live.

.include 'interpinfo.pasm'

.sub main :main
    .param pmc args
    .local int round, laps
    laps = args[2]
  lap:
    round = args[1]
  again:
    closures(round)
    coroutines()
    continuations()
    exceptions(round)
    code(round)
    dec round
    if round goto again
    sweep 1
    $I0 = interpinfo .INTERPINFO_TOTAL_MEM_ALLOC
    say $I0
    dec laps
    if laps goto lap
.end

.sub closures
    .param pmc number
    .lex 'number', number
    .const 'Sub' reader = 'reader'
    $P0 = newclosure reader
    $I0 = get_addr $P0
    $P0()
.end

.sub reader :outer('closures')
    $P0 = find_lex 'number'
    .return ($P0)
.end

# Each coroutine is left suspended.
.sub coroutines
    .const 'Sub' counter = 'counter'
    $P0 = clone counter
    $P0()
    $P0()
.end

.sub counter
  again:
    inc $I0
    .yield ($I0)
    goto again
.end

.sub continuations
    $P0 = new 'Continuation'
    set_addr $P0, back
    escape($P0)
  back:
.end

.sub escape
    .param pmc continuation
    continuation()
.end

.sub exceptions
    .param string message
    push_eh caught
    die message
  caught:
    .get_results ($P0, $S0)
.end

# The code is different each time, takes addresses, is frozen, and now and then runs for long enough to be compiled.
.sub code
    .param int round
    .local pmc compiler, values
    values = new 'ResizableIntegerArray'
    $I0 = round % 200
    $I0 = iseq $I0, 150
    $I0 *= 30000
    push values, $I0
    push values, round
    $S0 = sprintf <<'END', values
.sub made
    $I0 = %d
    set_addr $I1, loop
  loop:
    dec $I0
    if $I0 > 0 goto loop
    .return (%d)
.end
END
    compiler = compreg 'PIR'
    $P0 = compiler($S0)
    $P0()
    $S0 = freeze $P0
.end
