# Reading, filling and comparing arrays, vectors and maps.

.sub 'data:index'
    .param pmc list
    .param int position
    if position < 0 goto missing
    $I0 = elements list
    if position >= $I0 goto missing
    $P0 = list[position]
    .return ($P0)
  missing:
    'data:out_of_range'(list, position)
.end

# The position is a BigInt.
.sub 'data:wide_index'
    .param pmc list
    .param pmc position
    if position < 0 goto missing
    $I0 = elements list
    if position >= $I0 goto missing
    $I0 = position
    $P0 = list[$I0]
    .return ($P0)
  missing:
    'data:out_of_range'(list, position)
.end

.sub 'data:out_of_range'
    .param pmc list
    .param string position
    $I0 = elements list
    $S1 = $I0
    $S0 = 'there is no element ' . position
    $S0 .= ': the length is '
    $S0 .= $S1
    die $S0
.end

.sub 'data:look_up'
    .param pmc map
    .param string key
    $I0 = exists map[key]
    unless $I0 goto missing
    $P0 = map[key]
    .return ($P0)
  missing:
    $S0 = 'the map has no key ' . key
    die $S0
.end

.sub 'data:filled'
    .param int size
    .param pmc element
    .local pmc list
    list = new 'ResizablePMCArray'
    list = size
  next:
    unless size goto done
    dec size
    list[size] = element
    goto next
  done:
    .return (list)
.end

.sub 'data:equal_lists'
    .param pmc left
    .param pmc right
    .param pmc equal
    .local int position
    position = elements left
    $I0 = elements right
    if position != $I0 goto differ
  next:
    unless position goto same
    dec position
    $P0 = left[position]
    $P1 = right[position]
    $I0 = equal($P0, $P1)
    if $I0 goto next
  differ:
    .return (0)
  same:
    .return (1)
.end

# The order of the keys does not count.
.sub 'data:equal_maps'
    .param pmc left
    .param pmc right
    .param pmc equal
    .local pmc keys
    .local string key
    $I0 = elements left
    $I1 = elements right
    if $I0 != $I1 goto differ
    keys = iter left
  next:
    unless keys goto same
    key = shift keys
    $I0 = exists right[key]
    unless $I0 goto differ
    $P0 = left[key]
    $P1 = right[key]
    $I0 = equal($P0, $P1)
    if $I0 goto next
  differ:
    .return (0)
  same:
    .return (1)
.end
