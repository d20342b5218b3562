# Piccol's support routines: symbols, formatting, input and random numbers.

.sub start_support
    $P0 = new 'ResizableStringArray'
    push $P0, ''                        # nil, which is not in symbol_numbers
    set_global 'symbol_texts', $P0
    $P0 = new 'Hash'
    set_global 'symbol_numbers', $P0
    $P0 = new 'ResizablePMCArray'
    set_global 'buffers', $P0
.end

.sub intern
    .param string text
    .local pmc numbers, texts
    .local int number
    numbers = get_global 'symbol_numbers'
    $I0 = exists numbers[text]
    unless $I0 goto add
    number = numbers[text]
    .return (number)
  add:
    texts = get_global 'symbol_texts'
    number = elements texts
    push texts, text
    numbers[text] = number
    .return (number)
.end

.sub symbol_of_byte
    .param int code
    code &= 0xff
    $S0 = chr code
    .return intern($S0)
.end

.sub text_of_Sym
    .param int symbol
    $P0 = get_global 'symbol_texts'
    $S0 = $P0[symbol]
    .return ($S0)
.end

.sub text_of_Bool
    .param int truth
    if truth goto yes
    .return ('false')
  yes:
    .return ('true')
.end

.sub text_of_Real
    .param num real
    $N0 = real - real
    if $N0 == 0.0 goto finite
    $S0 = shortest real
    .return ($S0)
  finite:
    $P0 = new 'ResizableFloatArray'
    push $P0, real
    $S0 = sprintf '%g', $P0
    .return ($S0)
.end

# A symbol as it looks inside the entry function's result.
.sub show_symbol
    .param int symbol
    if symbol goto quoted
    print 'nil'
    .return ()
  quoted:
    $S0 = text_of_Sym(symbol)
    print "'"
    print $S0
    print "'"
.end

.sub open_buffer
    $P0 = get_global 'buffers'
    $P1 = new 'String'
    $P1 = ''
    push $P0, $P1
.end

.sub open_buffers
    $P0 = get_global 'buffers'
    $I0 = elements $P0
    if $I0 goto some
    die 'no buffer is open: fmt_start must come first'
  some:
    .return ($P0)
.end

.sub append_to_buffer
    .param string text
    $P0 = open_buffers()
    $P1 = $P0[-1]
    $P1 .= text
.end

.sub close_buffer
    $P0 = open_buffers()
    $S0 = pop $P0
    .return intern($S0)
.end

# Each read_ routine returns whether it succeeded, and then the value.
.sub read_Sym
    .local string line
    $P0 = getstdin
    line = readline $P0
    if line != '' goto got
    .return (0, 0)
  got:
    $S0 = substr line, -1
    if $S0 != "\n" goto whole
    chopn line, 1
  whole:
    $I0 = intern(line)
    .return (1, $I0)
.end

.sub read_UInt
    .local string digits
    .local int is_negative
    (is_negative, digits) = read_number()
    if is_negative goto malformed
    .return parse_digits(digits)
  malformed:
    .return (0, 0)
.end

.sub read_Int
    .local string digits
    .local int is_negative, is_valid, value
    (is_negative, digits) = read_number()
    (is_valid, value) = parse_digits(digits)
    if is_negative goto negative
    if value < 0 goto too_large
    .return (is_valid, value)
  negative:
    value = -value
    if value > 0 goto too_large
    .return (is_valid, value)
  too_large:
    .return (0, 0)
.end

.sub read_Real
    .local string text
    .local int is_negative, at, digits
    .local num value
    (is_negative, text) = read_number()
    text .= ' '                         # so that there is always a character to look at
    at = skip_digits(text, 0)
    digits = at
    $S0 = substr text, at, 1
    if $S0 != '.' goto exponent
    $I0 = at + 1
    at = skip_digits(text, $I0)
    digits = at - 1
  exponent:
    unless digits goto malformed
    $I0 = is_one_of('eE', text, at)
    unless $I0 goto finish
    inc at
    $I0 = is_one_of('+-', text, at)
    $I0 += at
    at = skip_digits(text, $I0)
    if at == $I0 goto malformed
  finish:
    $I0 = is_one_of(' ', text, at)
    unless $I0 goto malformed
    value = text
    unless is_negative goto signed
    value = -value
  signed:
    .return (1, value)
  malformed:
    .return (0, 0.0)
.end

# Reads one word, and leaves the blank that ends it. Returns whether its sign is '-', and what follows the sign.
.sub read_number
    .local pmc input
    .local string word
    input = getstdin
    word = ''
  next:
    $S0 = peek input
    if $S0 == '' goto ended
    $I0 = is_one_of(" \t\n\r\f\v", $S0, 0)
    unless $I0 goto take
    if word != '' goto ended
    $S0 = read input, 1
    goto next
  take:
    $S0 = read input, 1
    word .= $S0
    goto next
  ended:
    if word == '' goto unsigned
    $I0 = is_one_of('+-', word, 0)
    unless $I0 goto unsigned
    $I0 = is_one_of('-', word, 0)
    $S0 = substr word, 0, 1, ''
    .return ($I0, word)
  unsigned:
    .return (0, word)
.end

# Returns whether the text is the digits of an unsigned 64-bit number, and that number.
.sub parse_digits
    .param string text
    .local int at, size, value, digit
    size = length text
    at = skip_digits(text, 0)
    if at < size goto malformed
    unless size goto malformed
    at = 0
    value = 0
  next:
    digit = ord text, at
    digit -= 48
    $I0 = bnot digit                    # the largest number, less the digit
    $I0 = udiv $I0, 10
    $I0 = ucmp value, $I0
    if $I0 > 0 goto malformed
    value *= 10
    value += digit
    inc at
    if at < size goto next
    .return (1, value)
  malformed:
    .return (0, 0)
.end

.sub skip_digits
    .param string text
    .param int at
  next:
    $I0 = length text
    if at >= $I0 goto done
    $I0 = is_one_of('0123456789', text, at)
    at += $I0
    if $I0 goto next
  done:
    .return (at)
.end

.sub is_one_of
    .param string characters
    .param string text
    .param int at
    $S0 = substr text, at, 1
    $I0 = index characters, $S0
    $I0 = isge $I0, 0
    .return ($I0)
.end

.sub random_between
    .param int low
    .param int high
    .local int count, bits, unfair
    if low <= high goto ordered
    exchange low, high
  ordered:
    count = high - low
    inc count
    bits = random_bits()
    unless count goto done              # the range is every Int
    unfair = -count
    unfair = umod unfair, count         # draws below this would favour the low end
  check:
    $I0 = ucmp bits, unfair
    if $I0 >= 0 goto fair
    bits = random_bits()
    goto check
  fair:
    bits = umod bits, count
    bits += low
  done:
    .return (bits)
.end

.sub random_bits
    .local pmc generator
    generator = get_global 'generator'
    unless null generator goto draw
    generator = new 'Random'
    $N0 = time
    $N0 *= 1000000.0
    $I0 = $N0
    generator = $I0
    set_global 'generator', generator
  draw:
    $I0 = generator
    $I1 = generator
    $I0 <<= 32
    $I1 &= 0xffffffff
    $I0 |= $I1
    .return ($I0)
.end
