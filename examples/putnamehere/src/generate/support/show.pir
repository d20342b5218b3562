# The canonical text of values.

.sub 'show:bool'
    .param int truth
    if truth goto yes
    .return ('false')
  yes:
    .return ('true')
.end

# From what `shortest` gives, such as 1e+16 and 2.5e-07, to 1.0e16 and 2.5e-7.
.sub 'show:float'
    .param string digits
    .local string mantissa, exponent
    $I0 = index digits, 'e'
    if $I0 >= 0 goto scientific
    .return (digits)
  scientific:
    mantissa = substr digits, 0, $I0
    inc $I0
    exponent = substr digits, $I0
    $I0 = exponent
    exponent = $I0
    $I0 = index mantissa, '.'
    if $I0 >= 0 goto has_point
    mantissa .= '.0'
  has_point:
    $S0 = mantissa . 'e'
    $S0 .= exponent
    .return ($S0)
.end

.sub 'show:string'
    .param string text
    .local pmc pieces
    .local int start, position, size, code
    pieces = new 'ResizableStringArray'
    push pieces, '"'
    size = length text
    start = 0
    position = -1
  next:
    inc position
    if position == size goto plain_run
    code = ord text, position
    if code < 32 goto plain_run
    if code == 34 goto plain_run
    if code == 92 goto plain_run
    if code != 127 goto next
  plain_run:
    $I0 = position - start
    unless $I0 goto escaped
    $S0 = substr text, start, $I0
    push pieces, $S0
  escaped:
    if position == size goto done
    $S0 = 'show:escape'(code)
    push pieces, $S0
    start = position + 1
    goto next
  done:
    push pieces, '"'
    $S0 = join '', pieces
    .return ($S0)
.end

.sub 'show:escape'
    .param int code
    $S0 = chr code
    $I0 = index "\t\n\r\\\"", $S0
    if $I0 < 0 goto numbered
    $S0 = substr "tnr\\\"", $I0, 1
    $S0 = "\\" . $S0
    .return ($S0)
  numbered:
    $P0 = new 'ResizableIntegerArray'
    push $P0, code
    $S0 = sprintf "\\x%02x", $P0
    .return ($S0)
.end

.sub 'show:elements'
    .param pmc list
    .param pmc show
    .local pmc remaining, pieces
    pieces = new 'ResizableStringArray'
    remaining = iter list
  next:
    unless remaining goto done
    $P0 = shift remaining
    $S0 = show($P0)
    push pieces, $S0
    goto next
  done:
    $S0 = join ',', pieces
    .return ($S0)
.end

.sub 'show:map'
    .param pmc map
    .param pmc show
    .param int has_string_keys
    .local pmc keys, pieces
    .local string key
    pieces = new 'ResizableStringArray'
    keys = iter map
  next:
    unless keys goto done
    key = shift keys
    $P0 = map[key]
    $S1 = show($P0)
    unless has_string_keys goto pair
    key = 'show:string'(key)
  pair:
    $S0 = key . '->'
    $S0 .= $S1
    push pieces, $S0
    goto next
  done:
    $S0 = join ',', pieces
    $S0 = 'map[' . $S0
    $S0 .= ']'
    .return ($S0)
.end
