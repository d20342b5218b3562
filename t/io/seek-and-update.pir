# Reading ahead and buffered writing never show in a handle's position.
.include 'stat.pasm'
.sub main :main
    .local pmc file
    $S0 = temporary('update')
    file = open $S0, '+>'
    print file, "0123456789"
    $I0 = tell file
    say $I0
    seek file, 2, 0
    $S0 = read file, 2
    print file, "ab"
    $S0 = read file, 1
    say $S0
    seek file, -4, 1
    $S0 = read file, 3
    say $S0
    seek file, -1, 2
    $S0 = peek file
    say $S0
    seek file, 1, 5, 0
    tell $I0, $I1, file
    say $I0
    say $I1
    $I0 = getfd file
    $I1 = stat $I0, .STAT_FILESIZE
    say $I1
    $P0 = fdopen $I0, '<'
    seek $P0, 0, 0
    $S0 = $P0.'slurp'('')
    say $S0
.end
.include 'lib/temporary.pir'
