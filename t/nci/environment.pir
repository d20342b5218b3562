# Under the command, C and the program see each other's changes to the environment.
.sub main :main
    .local pmc c, env, getenv, setenv
    null c
    getenv = dlfunc c, 'getenv', 'tt'
    setenv = dlfunc c, 'setenv', 'itti'
    env = new 'Env'
    env['CONURE_FRUIT'] = 'pear'
    $S0 = getenv('CONURE_FRUIT')
    say $S0
    setenv('CONURE_FRUIT', 'plum', 1)
    $S0 = env['CONURE_FRUIT']
    say $S0
    delete env['CONURE_FRUIT']
    $S0 = getenv('CONURE_FRUIT')
    if_null $S0, gone
    say "still there"
  gone:
.end
