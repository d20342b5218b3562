# A loop with several indexes that differ by constants fails at the very access that is out of bounds.

.sub main :main
    .local pmc source, short, growing
    source = floats('FixedFloatArray', 30000)
    short = floats('FixedFloatArray', 29000)
    growing = floats('ResizableFloatArray', 25000)

    say 'the target is too short'
    attempt('smooth', source, short, 1)
    $N0 = short[28999]
    say $N0

    say 'the target grows'
    attempt('spread', source, growing, 1)
    $I0 = elements growing
    say $I0

    say 'an index before the start'
    attempt('smooth', source, short, 0)
.end

.sub floats
    .param string type
    .param int size
    $P0 = new type
    $P0 = size
  fill:
    dec size
    $N0 = size
    $P0[size] = $N0
    if size goto fill
    .return ($P0)
.end

.sub attempt
    .param string name
    .param pmc source
    .param pmc target
    .param int first
    $P0 = get_global name
    push_eh caught
    $P0(source, target, first)
    pop_eh
    say 'finished'
    .return ()
  caught:
    .get_results ($P0, $S0)
    say $S0
.end

.macro add_neighbours()
    .param pmc source
    .param pmc target
    .param int at
  .label $next:
    $I0 = at - 1
    $N0 = source[$I0]
    $I0 += 2
    $N1 = source[$I0]
    $N0 += $N1
    target[at] = $N0
    inc at
    if at < 29999 goto .$next
.endm

.sub smooth
    .add_neighbours()
.end

.sub spread
    .add_neighbours()
.end
