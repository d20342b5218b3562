# An operator works in place, writes into a PMC that others hold too, or makes a new one.
.include "lib/show.pir"

.sub main :main
    .make($P0, 'Integer', 6)
    $P1 = $P0
    $P0 *= 7
    .show($P1)
    $P0 = $P0 / 4
    .show($P1)
    $P0 = n_add $P0, 1
    .show($P1)
    .show($P0)

    # The destination converts the result as it does for `set`.
    $P2 = new 'String'
    $P2 = $P1 * 2
    .show($P2)
    $P2 = new 'Boolean'
    $P2 = $P1 * 2
    .show($P2)
    $P2 = new 'Undef'
    $P2 = $P1 . "!"
    .show($P2)

    null $P2
    .throws({ $P2 = $P1 + 1 })
    .throws({ $P1 = $P1 + $P2 })
    .throws({ inc $P2 })
    $P2 = new 'Undef'
    .throws({ $P2 += 1 })
.end
