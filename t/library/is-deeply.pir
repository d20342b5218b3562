# is_deeply names the first difference, and ends on a cycle.

.sub main :main
    .include 'test_more.pir'
    plan(5)
    $P0 = sample('a b')
    $P1 = sample('a b')
    is_deeply($P0, $P1, 'alike')
    $P1 = sample('a c')
    is_deeply($P0, $P1, 'a member')
    $P1 = sample('a')
    is_deeply($P0, $P1, 'a size')
    delete $P1['words']
    $P1['other'] = 1
    is_deeply($P0, $P1, 'a key')
    is_deeply($P0, 2, 'a shape')
.end

.sub sample
    .param string words
    $P0 = new 'Hash'
    $P0['self'] = $P0
    $P1 = split ' ', words
    $P0['words'] = $P1
    .return ($P0)
.end
