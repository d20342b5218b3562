# Setting or assigning to a scalar changes its type in place.
.include "lib/show.pir"

.sub main :main
    .make($P0, 'Integer', 2.5)
    .show($P0)
    $P0 = 3
    .show($P0)
    $P0 = "text"
    .show($P0)
    .make($P1, 'Boolean', "text")
    .show($P1)
    .make($P2, 'Float', 1.5)
    assign $P1, $P2
    .show($P1)
    .make($P3, 'BigInt', "100000000000000000000")
    assign $P1, $P3
    inc $P3
    .show($P1)
    $P4 = new 'Undef'
    assign $P2, $P4
    $I0 = defined $P2
    say $I0
    assign $P2, $P0
    .show($P2)

    # Anything but a scalar is referred to.
    $P5 = new 'ResizableIntegerArray'
    .make($P6, 'Integer', 0)
    assign $P6, $P5
    push $P5, 9
    $S0 = typeof $P6
    say $S0
    $I0 = $P6[0]
    say $I0

    assign $P0, $P4
    $S0 = typeof $P0
    say $S0
.end
