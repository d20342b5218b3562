# read, peek and readline share one position, and a handle is true until a read meets the end.
.sub main :main
    .local pmc file
    $S0 = temporary('lines')
    file = open $S0, '+>'
    $S1 = repeat 'x', 100000
    print file, "one\r\ntwo\n"
    say file, $S1
    print file, "a;b"
    seek file, 0, 0

    $P0 = file.'readline'('prompt')
    say $P0
    $S0 = peek file
    $S1 = read file, 2
    $S2 = readline file
    print $S0
    print $S1
    print $S2
    $S0 = readline file
    $I0 = length $S0
    say $I0
    $I0 = pioctl file, 1, 59
    $S0 = readline file
    say $S0
    $S0 = read file, 1000
    say $S0
    $I0 = file.'eof'()
    say $I0
    $S0 = read file, 1
    $I0 = istrue file
    say $I0

    $P0 = getstdin
    $S0 = readline $P0
    $S1 = read 10
    $S0 .= $S1
    $I0 = length $S0
    say $I0
.end
.include 'lib/temporary.pir'
