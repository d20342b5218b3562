# spawnw gives a wait status, exec replaces the process, and output keeps its order.
.include '../io/lib/refused.pir'
.include 'signal.pasm'
.sub main :main
    print "first "
    $I0 = spawnw "echo second; exit 3"
    $I0 >>= 8
    say $I0
    $I0 = spawnw "kill -9 $$"
    $I0 = $I0 == .SIGKILL
    say $I0
    $P0 = split '|', 'echo|$no *shell'
    $I0 = spawnw $P0
    $P0 = split '|', './absent'
    $I0 = spawnw $P0
    $I0 >>= 8
    say $I0
    $P0 = new 'ResizableStringArray'
    .refused({ $I0 = spawnw $P0 })
    exec "echo replaced"
    say "not reached"
.end
