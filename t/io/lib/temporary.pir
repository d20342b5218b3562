# The path of a file in the test's own folder.
.sub temporary
    .param string name
    $P0 = new 'Env'
    $S0 = $P0['TMPDIR']
    $S0 .= '/'
    $S0 .= name
    .return ($S0)
.end
