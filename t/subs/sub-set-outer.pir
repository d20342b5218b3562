# set_outer nests a sub in another at run time, even a running one, but never in itself.
.include '../vm/lib/attempt.pir'
.sub main :main
    .lex 'word', $P0
    $P0 = box 'seen'
    .const 'Sub' inner = 'inner'
    .const 'Sub' outer = 'main'
    inner.'set_outer'(outer)
    $S0 = typeof inner
    say $S0
    relay()
    .fails({outer.'set_outer'(inner)})
.end

.sub relay
    'inner'()
.end

.sub inner
    $P0 = find_lex 'word'
    say $P0
.end
