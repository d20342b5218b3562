# A TQueue is first in, first out, and its clones share it.
.include 'lib/attempt.pir'
.sub main :main
    $P0 = new 'TQueue'
    $P1 = clone $P0
    push $P0, 'first'
    push $P1, 'second'
    $I0 = elements $P0
    say $I0
    $P2 = shift $P1
    say $P2
    $P2 = shift $P0
    say $P2
    .fails({$P2 = shift $P0})
.end
