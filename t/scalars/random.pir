# Random is a single generator, and a seed gives the numbers of POSIX's drand48.
.include "lib/show.pir"

.sub main :main
    $P0 = new 'Random'
    $P1 = new 'Random'
    $I0 = issame $P0, $P1
    say $I0
    $P0 = 42
    $N0 = $P1
    say $N0
    $I0 = $P1
    say $I0
    $I0 = $P1[1000]
    say $I0
.end
