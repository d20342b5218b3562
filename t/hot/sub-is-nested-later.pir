# After `set_outer`, a sub that has been compiled into a loop finds the lexicals of its new outer sub.
.sub main :main
    .const 'Sub' inner = 'reader'
    .const 'Sub' outer = 'count'
    $I0 = outer(0, 24999)
    inner.'set_outer'(outer)
    $I0 = outer(24999, 25001)
    say $I0
.end

.sub count
    .param int turn
    .param int end
    .lex 'end', end
    .const 'Sub' inner = 'reader'
  again:
    $I0 = inner(turn)
    inc turn
    if turn < end goto again
    .return ($I0)
.end

.sub reader
    .param int turn
    if turn < 25000 goto done
    turn = find_lex 'end'
  done:
    .return (turn)
.end
