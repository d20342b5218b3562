# A Ref passes everything on to its target, and one that leads back to itself throws.
.include "lib/show.pir"

.sub main :main
    .make($P0, 'Integer', 1)
    $P1 = new 'Ref', $P0
    $P1 += $P1
    .show($P1)
    $P1 = $P0 << 70
    .show($P0)
    $P2 = deref $P1
    $I0 = issame $P0, $P2
    say $I0

    $P3 = new 'SharedRef', $P0
    .show($P3)
    .throws({ $P2 = deref $P3 })

    $P4 = new 'Ref'
    .throws({ $I0 = $P4 })
    setref $P4, $P4
    .throws({ $P0 += $P4 })
.end
