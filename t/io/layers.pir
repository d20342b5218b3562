# The utf8 layer reads and writes whole characters; the string layer captures output.
.sub main :main
    .local pmc file, out
    $S0 = temporary('text')
    file = open $S0, '+>'
    push file, 'utf8'
    $S0 = file[-1]
    say $S0
    print file, iso-8859-1:"n\xe9"
    print file, unicode:"\u20ac!"
    seek file, 0, 0
    $S0 = read file, 2
    say $S0
    $S0 = read file, 1
    $I0 = ord $S0
    say $I0
    $S0 = pop file
    seek file, 0, 0
    $S0 = readline file
    $I0 = length $S0
    say $I0

    out = getstdout
    push out, 'string'
    print 12
    say " apples"
    $S0 = read out, 100
    $S1 = pop out
    upcase $S0
    print $S0
    say $S1
.end
.include 'lib/temporary.pir'
