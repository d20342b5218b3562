# An iterator skips deleted keys and reaches added ones, however the table is rearranged.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    $P0 = new 'Hash'
    $I0 = 0
  fill:
    $P0[$I0] = $I0
    inc $I0
    if $I0 < 200 goto fill
    $P1 = iter $P0
    $S0 = shift $P1
    $I0 = 0
  thin:
    delete $P0[$I0]
    inc $I0
    if $I0 < 197 goto thin
    $P0["new"] = 1
    drain($P1)

    $P1 = iter $P0
  empty:
    $S0 = shift $P1
    delete $P0[$S0]
    if $P1 goto empty
    .count({$I0 = $P0})
    .refused({$S0 = shift $P1})
.end
