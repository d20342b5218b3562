# Which sub a name means when a file has several HLLs: the caller's own, else the first in a namespace of the same name.
.HLL 'North'

.sub shared
    say 'north shared'
.end

.sub hidden :anon
    .param string how
    print 'north hidden, by '
    say how
.end

.sub several :multi(int)
.end

.namespace ['Port']
.sub dock
    say 'north dock'
.end

.HLL 'South'

.sub main :main
    shared()
    hidden('a call')
    by_tail_call()
    .const .Sub constant = 'hidden'
    constant('a constant')
    later()
    $P0 = get_global ['Port'], 'sail'
    $P0()

    push_eh not_in_this_namespace
    dock()
  not_in_this_namespace:
    .get_results ($P0, $S0)
    say $S0
    push_eh a_multi_needs_its_namespace
    several(1)
  a_multi_needs_its_namespace:
    .get_results ($P0, $S0)
    say $S0
.end

.sub shared
    say 'south shared'
.end

.sub by_tail_call
    .return hidden('a tail call')
.end

.namespace ['Port']
.sub sail
    dock()
.end

.HLL 'West'

.sub later
    say 'west later'
.end
