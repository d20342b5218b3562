# `does` on a null PMC is false, so it can test what a hash gave for a missing key.
.sub main :main
    $P0 = new 'Hash'
    $P1 = $P0['missing']
    $I0 = does $P1, 'array'
    say $I0
.end
