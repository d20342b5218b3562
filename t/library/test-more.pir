# Each of Test::More's assertions passes and fails, and says why.

.sub main :main
    .include 'test_more.pir'
    null $P0
    ok(1)
    ok($P0, 'null')
    nok('0', "a # and\na line")
    is(7, '7', 'as strings')
    is(0.33333333333333, 0.33333333333334, 'nearly equal nums')
    $I0 = is(1.0000001, 1.0000002, 'nums that print alike')
    diag('is gave ', $I0)
    is($P0, '', 'null is not empty')
    isnt('a', 'b')
    isnt(2, 2)
    $P1 = new 'Hash'
    isa_ok($P1, 'Hash')
    isa_ok($P1, 'Integer', 'the table')
    skip(2, 'not here')
    skip()
    todo(0, 'later', 'unwritten')
    is(0.5403023, 0.540302, 'to six digits')
    done_testing()

    push_eh planned
    plan(3)
  planned:
    .get_results ($P0, $S0)
    say $S0
.end
