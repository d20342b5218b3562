# A loop calls a sub's new code as soon as another sub has been assigned to it.

.sub main :main
    .local int round, sum
    .const 'Sub' old = 'one'
    .const 'Sub' new_code = 'thousand'
  again:
    $I0 = one()
    sum += $I0
    if round != 25000 goto same
    assign old, new_code
  same:
    $I0 = one()
    sum += $I0
    inc round
    if round < 25002 goto again
    say sum
.end

.sub one
    .return (1)
.end

.sub thousand
    .return (1000)
.end
