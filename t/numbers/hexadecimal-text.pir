# A hexadecimal num in a string is rounded once, to the nearest, by whichever way it is converted.
.sub main :main
    show('0x1.8p1')
    show('0x10p-1078')
    show('0x0.1p1027')
    show('0x1.00000000000008000001')
    show('-0x1p99999999999999999999')
.end

.sub show
    .param string text
    $P9 = new 'ResizablePMCArray'
    $N0 = text
    push $P9, $N0
    $P0 = box text
    push $P9, $P0
    $P1 = box 0.0
    $P1 += $P0
    push $P9, $P1
    $P2 = new 'ResizableFloatArray'
    push $P2, text
    $N0 = $P2[0]
    push $P9, $N0
    $S0 = sprintf '%.17g %.17g %.17g %.17g', $P9
    say $S0
.end
