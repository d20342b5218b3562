# setstdout and setstderr redirect bare print; other handles on standard output keep its order.
.sub main :main
    .local pmc out, file
    out = getstdout
    $S0 = temporary('redirected')
    file = open $S0, '+>'
    setstdout file
    say "into the file"
    setstdout out
    setstderr out
    printerr 1.5
    seek file, 0, 0
    $S0 = readline file
    print $S0

    $P0 = fdopen 1, '>'
    $P1 = clone out
    $P2 = new 'ParrotIO'
    assign $P2, out
    print $P0, "a"
    print "b"
    print $P1, "c"
    close $P1
    say $P2, "d"
.end
.include 'lib/temporary.pir'
