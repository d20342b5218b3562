# A CodeString fills in templates and quotes constants, and so does a subclass.
.sub main :main
    .local pmc code, path
    code = new 'CodeString'
    code.'emit'("%1 %0 (%,) %n %z %7 100%% %", "%1", 2, 'n' => 3.5)
    code.'emit'("one newline\n")
    code .= "joined "
    $P0 = code.'emit'("on")
    $I0 = issame $P0, code
    $I1 = code.'lineof'(40)
    print code
    $S0 = code.'unique'("$P")
    $S1 = code.'unique'()
    show($I0, $I1, $S0, $S1)

    $S0 = code.'escape'("say \"\\x\"\n")
    $S1 = code.'escape'(unicode:"\u263a")
    path = split "::", "B::C"
    $S2 = code.'key'("A", path)
    show($S0, $S1, $S2)

    $P0 = subclass 'CodeString', 'Listing'
    code = new 'Listing'
    $S0 = code.'key'(path)
    $P0 = code.'emit'("new %0", $S0)
    $S0 = typeof $P0
    code .= $S0
    say code
.end

.include "show.inc"
