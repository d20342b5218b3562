# The built-in compilers give an Eval, whose string is bytecode. Their errors can be caught.
.sub main :main
    $P0 = compreg 'PIR'
    $P1 = $P0(<<'END')
.sub double
    .param int n
    n *= 2
    .return (n)
.end
.sub announce :load
    .const 'Sub' answer = 'answer'
    say answer
.end
.sub answer :immediate
    say 'compiling'
    .return (42)
.end
END
    $I0 = $P1(4)
    say $I0
    $P2 = $P1[1]
    say $P2
    $P3 = new 'Env'
    $S0 = $P3['TMPDIR']
    $S0 .= '/compiled.pbc'
    $P4 = open $S0, '>'
    print $P4, $P1
    close $P4
    load_bytecode $S0
    load_bytecode $S0

    $P5 = compreg 'PASM'
    compreg 'Other', $P5
    $P5 = compreg 'Other'
    $P5 = $P5("print \"pasm\\n\"\nreturncc\n")
    $P5()
    $P5 = compreg 'None'
    $I0 = isnull $P5
    say $I0
    push_eh refused
    $P0(".sub broken\n goto nowhere, really\n.end\n")
    say 'wrong'
  refused:
    say 'refused'
.end
