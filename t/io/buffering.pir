# Output reaches a file when its buffering says so, on flush, and when the handle is collected.
.include 'stat.pasm'
.sub main :main
    .local pmc file
    .local string path
    path = temporary('buffered')
    file = open path, '>'
    print file, "ab\n"
    size(path)
    file.'flush'()
    size(path)
    file.'setlinebuf'()
    print file, "cd"
    size(path)
    print file, "\n"
    size(path)
    file.'setbuf'(0)
    print file, "e"
    size(path)
    $I0 = pioctl file, 4, 0
    say $I0
    $I0 = pioctl file, 5, 4096
    $I0 = pioctl file, 6, 0
    say $I0
    close file

    leave_open(path)
    sweep 1
    size(path)
.end

.sub leave_open
    .param string path
    $P0 = open path, '>>'
    print $P0, "fgh"
.end

.sub size
    .param string path
    $I0 = stat path, .STAT_FILESIZE
    say $I0
.end
.include 'lib/temporary.pir'
