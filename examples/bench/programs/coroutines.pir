# Coroutines: pulls values through short-lived pipelines of three generators.

.sub main :main
    .param pmc argv
    .local int rounds
    rounds = 5000
    $I0 = elements argv
    if $I0 < 2 goto start
    rounds = argv[1]
start:
    .const .Sub counter = 'count_from'
    .const .Sub filter = 'skip_thirds'
    .const .Sub adder = 'running_sum'
    .local pmc source
    .local int i, j, total
    total = 0
    i = 1
next_round:
    source = launch(counter, i)
    source = launch(filter, source)
    source = launch(adder, source)
    j = 1
next_value:
    $I0 = source()
    total += $I0
    inc j
    if j <= 200 goto next_value
    inc i
    if i <= rounds goto next_round
    say total
.end

# Only the first call of a coroutine binds parameters, so each generator takes its input and pauses.
.sub launch
    .param pmc body
    .param pmc input
    $P0 = clone body
    $P0(input)
    .return ($P0)
.end

.sub count_from
    .param int value
    .yield ()
forever:
    .yield (value)
    inc value
    goto forever
.end

.sub skip_thirds
    .param pmc source
    .local int value
    .yield ()
forever:
    value = source()
    $I0 = value % 3
    if $I0 == 0 goto forever
    .yield (value)
    goto forever
.end

.sub running_sum
    .param pmc source
    .local int total
    total = 0
    .yield ()
forever:
    $I0 = source()
    total += $I0
    .yield (total)
    goto forever
.end
