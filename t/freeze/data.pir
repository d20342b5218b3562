# Every scalar and container comes back with its type and content.
.macro copy
    $S0 = freeze $P0
    $P1 = thaw $S0
    $S0 = typeof $P1
    print $S0
    print ' '
.endm

.sub main :main
    scalar('Integer', -9223372036854775807)
    scalar('Float', 2.5)
    scalar('Boolean', '1')
    scalar('BigInt', '-123456789012345678901234567890')
    scalar('Complex', '1+2i')
    scalar('String', unicode:"snow \u2603")
    array('FixedIntegerArray')
    array('ResizableFloatArray')
    array('FixedStringArray')
    array('ResizableBooleanArray')
    array('Array')
    array('SArray')
    keyed('Hash')
    keyed('OrderedHash')
    keyed('Pair')
    keyed('Capture')
    keyed('Exception')
    $P2 = box 3
    $P0 = new 'Ref', $P2
    $S0 = freeze $P0
    $P1 = thaw $S0
    $P1 = deref $P1
    say $P1
    $P0 = new 'Key'
    $P0 = 'a'
    $P2 = new 'Key'
    $P2 = 4
    push $P0, $P2
    .copy
    $S0 = get_repr $P1
    say $S0
    null $P0
    $S0 = freeze $P0
    $P1 = thaw $S0
    $I0 = isnull $P1
    say $I0
.end

.sub scalar
    .param string type
    .param pmc value
    $P0 = new type
    $S0 = typeof value
    if $S0 == 'String' goto text
    assign $P0, value
    goto ready
  text:
    $S0 = value
    $P0 = $S0
  ready:
    .copy
    say $P1
.end

.sub array
    .param string type
    $P0 = new type
    $P0 = 2
    $P0[0] = 0
    $P0[1] = 1
    .copy
    $I0 = elements $P1
    print $I0
    $I0 = $P1[1]
    say $I0
.end

.sub keyed
    .param string type
    $P0 = new type
    $P2 = box 'value'
    $P0['key'] = $P2
    .copy
    $P2 = $P1['key']
    say $P2
.end
