# A wrong handle or a failed transfer throws a catchable exception.
.include 'lib/refused.pir'
.sub main :main
    .local pmc file, other
    .local string path
    other = new 'Integer'
    path = temporary('errors')
    file = open path, '+>'
    .refused({ print other, "text" })
    .refused({ $S0 = read other, 1 })
    .refused({ setstdout other })
    .refused({ assign file, other })
    .refused({ $S0 = read file, -1 })
    .refused({ seek file, -1, 0 })
    .refused({ push file, 'gzip' })
    print file, binary:"\xff"
    seek file, 0, 0
    push file, 'utf8'
    .refused({ $S0 = readline file })
    close file
    .refused({ print file, "text" })
    .refused({ $S0 = readline file })
    .refused({ file.'slurp'('absent') })
    .refused({ $I0 = stat 'absent', 1 })
    file = open '.', '<'
    .refused({ $S0 = read file, 1 })
.end
.include 'lib/temporary.pir'
