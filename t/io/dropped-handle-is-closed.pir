# A handle that no register holds is closed, and so flushed, by the next collection.

.sub main :main
    $P0 = new 'Env'
    $S0 = $P0['TMPDIR']
    $S0 .= '/dropped'
    write_and_read($S0)
.end

.sub write_and_read
    .param string path
    open P0, path, '>'
    print P0, "kept\n"
    null P0
    sweep 1
    open P1, path, '<'
    read $S1, P1, 20
    print $S1
.end
