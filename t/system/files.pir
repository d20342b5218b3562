# OS and File make, describe, link, copy and remove files, and throw the system's message on failure.
.include '../io/lib/refused.pir'
.include 'stat.pasm'
.sub main :main
    .local pmc os, files
    os = new 'OS'
    files = new 'File'
    $P0 = new 'OS'
    $I0 = issame os, $P0
    say $I0
    $S0 = temporary('work')
    $I0 = umask os, 0o027
    mkdir os, $S0, 0o777
    os.'chdir'($S0)
    $S0 = cwd os
    $S0 = substr $S0, -5
    say $S0
    $I0 = stat '.', .STAT_PLATFORM_MODE
    $I0 &= 0o777
    say $I0

    $P0 = open 'a', '>'
    print $P0, "text"
    close $P0
    files.'copy'('a', 'b')
    files.'rename'('b', 'c')
    os.'link'('c', 'd')
    symlink os, 'absent', 'e'
    $P0 = os.'stat'('d')
    $I0 = $P0[3]
    say $I0
    $I0 = $P0[7]
    say $I0
    $P0 = lstat os, 'e'
    $I0 = $P0[7]
    say $I0
    $I0 = files.'exists'('b')
    print $I0
    $I0 = files.'is_link'('e')
    print $I0
    $I0 = files.'is_file'('e')
    print $I0
    $I0 = files.'is_dir'('.')
    say $I0
    rm os, 'e'
    $P0 = os.'readdir'('.')
    $I0 = elements $P0
    say $I0

    .refused({ os.'rm'('../work') })
    .refused({ os.'mkdir'('a', 0o700) })
    .refused({ os.'chdir'('a') })
    .refused({ files.'is_dir'('absent') })
    .refused({ files.'copy'('c', 'd') })
.end
.include '../io/lib/temporary.pir'
