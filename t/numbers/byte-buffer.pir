# A ByteBuffer holds little-endian values, reads as zero past its end, and grows when written there.
.macro refused(instruction)
    push_eh .$caught
    .instruction
    say 'not refused'
  .label $caught:
    .get_results ($P9, $S9)
    say $S9
.endm

.sub main
    .local pmc buffer
    buffer = new 'ByteBuffer'
    $I0 = buffer_load buffer, 100, 4
    say $I0
    buffer_store buffer, 1, 2, -2
    $I0 = buffer
    say $I0
    $I0 = buffer_load buffer, 1, 2
    say $I0
    $I0 = buffer_uload buffer, 0, 8
    say $I0
    $I0 = buffer[1]
    say $I0

    buffer_store buffer, 3, 8, 0.1
    buffer_store buffer, 11, 4, 0.1
    $N0 = buffer_load buffer, 3, 8
    $S0 = shortest $N0
    say $S0
    $N0 = buffer_load buffer, 11, 4
    $S0 = shortest $N0
    say $S0

    buffer = 'abcd'
    $P0 = clone buffer
    $S0 = freeze $P0
    $P0 = thaw $S0
    buffer = 2
    push buffer, 0x121
    buffer[0] = 65
    say buffer
    say $P0

    .refused({$I0 = buffer_load buffer, -1, 1})
    .refused({buffer_store buffer, 2147483647, 1, 0})
    .refused({buffer_store buffer, 0, 9, 0})
    .refused({$N0 = buffer_load buffer, 0, 2})
    $P0 = new 'Integer'
    .refused({buffer_store $P0, 0, 1, 0})
.end
