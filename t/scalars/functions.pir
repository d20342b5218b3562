# A transcendental op on a PMC calls the method of its name, or else treats the PMC as a Float.
.include "lib/show.pir"

.sub main :main
    .make($P0, 'Float', 1000.0)
    $P9 = log10 $P0
    .show($P9)
    $P9 = $P0.'atan2'($P0)
    say $P9
    .make($P1, 'Integer', 2)
    $P9 = sqrt $P1
    .show($P9)
    $P9 = "cos"($P1)
    say $P9
    $P2 = newclass 'Angle'
    $P2 = new 'Angle'
    $P9 = sin $P2
    say $P9
.end

.namespace ['Angle']

.sub sin :method
    .return ("its own sine")
.end
