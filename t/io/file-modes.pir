# Each mode of open reads, writes, appends or truncates; a failure gives Undef and sets err.
.include 'errno.pasm'
.sub main :main
    .local string path
    path = temporary('modes')
    $P0 = open path, '<'
    $I0 = err
    $S0 = typeof $P0
    say $S0
    $I0 = $I0 == .ENOENT
    say $I0
    $S0 = err
    say $S0
    write_then_show(path, '>', 'first')
    write_then_show(path, '>>', '+more')
    write_then_show(path, '+<', 'F')
    write_then_show(path, '<', 'ignored')
    write_then_show(path, '+>', 'new')
    $P0 = open path, 'rw'
    $I0 = defined $P0
    say $I0
.end

.sub write_then_show
    .param string path
    .param string mode
    .param string text
    $P0 = open path, mode
    print $P0, text
    close $P0
    $S0 = $P0.'slurp'(path)
    say $S0
.end
.include 'lib/temporary.pir'
