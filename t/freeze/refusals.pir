# What cannot be frozen, and what is no whole image, throws.
.include '../vm/lib/attempt.pir'
.sub main :main
    $P0 = new 'Continuation'
    .fails({$S0 = freeze $P0})
    .fails({$P0 = thaw 'plain text'})
    $P0 = box 'content'
    $S0 = freeze $P0
    $S1 = chopn $S0, 1
    .fails({$P0 = thaw $S1})
    $S1 = replace $S0, 4, 1, "\x7f"
    .fails({$P0 = thaw $S1})
.end
