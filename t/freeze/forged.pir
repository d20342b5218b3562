# An image that is changed at any byte, and given a checksum to match, thaws or throws but does no harm.
.macro_const HEADER 9

.sub main :main
    $P0 = subclass 'Hash', 'Box'
    addattribute $P0, 'lid'
    $P1 = new $P0
    $P2 = new 'Key'
    $P2 = 1.5
    setattribute $P1, 'lid', $P2
    $P1['self'] = $P1
    setprop $P2, 'p', $P0
    .local string image
    .local int at, refused, thawed
    image = freeze $P1
    at = length image
    refused = 0
    thawed = 0
  next:
    dec at
    if at < .HEADER goto done
    $I0 = ord image, at
    $I0 = bxor $I0, 3
    $S0 = forge(image, at, $I0)
    push_eh caught
    $P3 = thaw $S0
    pop_eh
    inc thawed
    goto next
  caught:
    .get_results ($P4, $S1)
    $I0 = index $S1, 'checksum'
    if $I0 >= 0 goto done
    inc refused
    goto next
  done:
    say at
    $I0 = isgt refused, thawed
    say $I0
    $I0 = isgt thawed, 0
    say $I0
.end

.sub forge
    .param string image
    .param int at
    .param int byte
    .local int crc
    $S0 = chr byte
    image = replace image, at, 1, $S0
    crc = 0xffffffff
    at = .HEADER
    $I9 = length image
  next_byte:
    byte = ord image, at
    crc = bxor crc, byte
    $I0 = 8
  next_bit:
    $I1 = crc & 1
    $I1 *= 0xedb88320
    crc >>= 1
    crc = bxor crc, $I1
    dec $I0
    if $I0 goto next_bit
    inc at
    if at < $I9 goto next_byte
    crc = bxor crc, 0xffffffff
    at = 5
  store:
    byte = crc & 0xff
    $S0 = chr byte
    image = replace image, at, 1, $S0
    crc >>= 8
    inc at
    if at < .HEADER goto store
    .return (image)
.end
