# Optional parameters and their flags are bound alike on a sub's first call and on later ones.

.sub main :main
    $I9 = 2
  again:
    show(1)
    show(1, 2.5)
    show(1, 2.5, 3)
    show('4', 5, 'six')
    push_eh wrong
    show()
  wrong:
    .get_results ($P0, $S0)
    say $S0
    push_eh too_many
    show(1, 2.5, 3, 4)
  too_many:
    .get_results ($P0, $S0)
    say $S0
    dec $I9
    if $I9 goto again
.end

.sub show
    .param int first
    .param num second :optional
    .param int has_second :opt_flag
    .param pmc third :optional
    .param int has_third :opt_flag
    $S0 = 'null'
    if null third goto known
    $S0 = typeof third
  known:
    $P0 = new 'ResizablePMCArray'
    push $P0, first
    push $P0, second
    push $P0, has_second
    push $P0, $S0
    push $P0, has_third
    $S0 = sprintf '%d %.1f %d %s %d', $P0
    say $S0
.end
