# Ints, nums, strings and PMCs keep their places through deep calls and tail calls.

.sub main :main
    $P0 = box 3
    $N0 = down(30000, 0.5, 'ab', 0.25, $P0, 2, 1.5, 7)
    print $N0
    print "\n"
.end

.sub down
    .param int steps
    .param num a
    .param string text
    .param num b
    .param pmc boxed
    .param int c
    .param num d
    .param int e
    if steps goto deeper
    .tailcall weigh(a, b, d, text, boxed, c, e)
  deeper:
    dec steps
    $N0 = down(steps, b, text, d, boxed, e, a, c)
    $N1 = weigh(a, b, d, text, boxed, c, e)
    $N0 += $N1
    .return ($N0)
.end

.sub weigh
    .param num a
    .param num b
    .param num d
    .param string text
    .param pmc boxed
    .param int c
    .param int e
    $I0 = length text
    $I1 = boxed
  again:
    a += b
    dec $I0
    if $I0 goto again
    c *= $I1
    c -= e
    a -= d
    a += c
    .return (a)
.end
