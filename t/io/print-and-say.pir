# print gives a num six decimals; say gives it six significant digits. Both take a handle.
.sub main :main
    .local pmc out
    out = getstdout
    $N0 = 1.0
    $N0 /= 3
    print -7
    print " "
    print $N0
    print " "
    print 1234567.0
    print "\n"
    say 1234567.0
    say out, 2.5
    print out, 2.5
    $P0 = new 'Float'
    $P0 = 0.25
    print $P0
    null $S0
    say $S0
    $I0 = out.'puts'("four")
    say $I0
    $I0 = out.'say'(unicode:"\u00e9")
    say $I0
    $N0 = "-inf"
    print $N0
    say ""
.end
