# Pulsar's support routines. A list is a ResizablePMCArray whose element 0 is null unless it is shared.
# A boxed reference is a ResizableIntegerArray that holds its number, and Void is an Undef.

.sub '(arguments)'
    .param string path
    .param pmc arguments
    .local pmc list
    .local int binary, latin1
    list = new 'ResizablePMCArray'
    list = 1
    push list, path
    $S0 = shift arguments
    binary = find_charset 'binary'
    latin1 = find_charset 'iso-8859-1'
  next:
    unless arguments goto done
    $S0 = shift arguments
    $S0 = trans_charset $S0, binary
    $S0 = trans_charset $S0, latin1
    push list, $S0
    goto next
  done:
    .return (list)
.end

# Pushes so many copies of the top value.
.sub '(duplicate)'
    .param pmc stack
    .param int copies
    .local int depth, goal
    depth = elements stack
    goal = depth + copies
    $P0 = stack[-1]
    stack = goal
  next:
    stack[depth] = $P0
    inc depth
    if depth < goal goto next
.end

.sub '(copy list)'
    .param pmc list
    $P0 = new 'ResizablePMCArray'
    splice $P0, list, 0, 0
    null $P1
    $P0[0] = $P1
    .return ($P0)
.end

# The lists inside gain a holder.
.sub '(copy nested list)'
    .param pmc list
    .local pmc element
    .local int position
    position = elements list
  next:
    dec position
    if position == 0 goto done
    element = list[position]
    if null element goto next
    $I0 = typeof element
    if $I0 != .ResizablePMCArray goto next
    element[0] = element
    goto next
  done:
    .return '(copy list)'(list)
.end

# Moves the elements of the shorter list into the longer. Neither is shared.
.sub '(concat)'
    .param pmc front
    .param pmc back
    .local pmc mark
    mark = shift back
    $I0 = elements front
    $I1 = elements back
    if $I0 < $I1 goto into_back
    splice front, back, $I0, 0
    .return (front)
  into_back:
    $P0 = pop front
    unshift back, $P0
    dec $I0
    if $I0 goto into_back
    .return (back)
.end

.sub '(substr)'
    .param string text
    .param int start
    .param int stop
    if start >= stop goto empty
    $I0 = length text
    if start < 0 goto out_of_range
    if stop > $I0 goto out_of_range
    $I0 = stop - start
    $S0 = substr text, start, $I0
    .return ($S0)
  empty:
    .return ('')
  out_of_range:
    die "the bounds of 'substr' are out of range"
.end

# The difference of the first unequal bytes, or else of the lengths.
.sub '(compare strings)'
    .param string left
    .param string right
    .local int position, left_length, right_length, difference
    left_length = length left
    right_length = length right
    position = 0
  next:
    if position == left_length goto by_length
    if position == right_length goto by_length
    $I0 = ord left, position
    $I1 = ord right, position
    difference = $I0 - $I1
    inc position
    if difference == 0 goto next
    .return (difference)
  by_length:
    difference = left_length - right_length
    .return (difference)
.end

# A number with the sign of the exact difference of an Integer and a Double.
.sub '(excess)'
    .param int whole
    .param num real
    .local num excess
    excess = whole
    excess -= real
    if excess != 0.0 goto done
    excess = -1.0
    if real == 9223372036854775808.0 goto done
    $I0 = real
    $I0 = whole - $I0
    excess = $I0
  done:
    .return (excess)
.end

# Goes on from "'+' needs two numbers" with ", not a String and Void".
.sub '(name types)'
    .param string message
    .param pmc values :slurpy
    .local pmc names
    names = new 'Hash'
    names['Integer'] = 'an Integer'
    names['Float'] = 'a Double'
    names['String'] = 'a String'
    names['ResizablePMCArray'] = 'a List'
    names['ResizableIntegerArray'] = 'a reference'
    names['Undef'] = 'Void'
    $S0 = ', not '
  next:
    $P0 = shift values
    $S1 = typeof $P0
    $S1 = names[$S1]
    message = concat message, $S0
    message = concat message, $S1
    $S0 = ' and '
    if values goto next
    .return (message)
.end

.sub '(print)'
    .param pmc value
    $I0 = typeof value
    if $I0 == .String goto raw
    .return '(print element)'(value)
  raw:
    print value
.end

.sub '(print results)'
    .param pmc stack
  next:
    unless stack goto done
    $P0 = shift stack
    '(print element)'($P0)
    print "\n"
    goto next
  done:
.end

.sub '(dump stack)'
    .param pmc stack
    print 'Stack Dump: '
    '(print elements)'(stack, 0)
    print "\n"
.end

.sub '(print elements)'
    .param pmc array
    .param int position
    .local string separator
    separator = ' '
    print '['
    $I0 = elements array
  next:
    if position == $I0 goto done
    print separator
    $P0 = array[position]
    '(print element)'($P0)
    separator = ', '
    inc position
    goto next
  done:
    print ' ]'
.end

.sub '(print element)'
    .param pmc value
    $I0 = typeof value
    if $I0 == .Integer goto plain
    if $I0 == .Float goto double
    if $I0 == .String goto quoted
    if $I0 == .ResizablePMCArray goto list
    if $I0 == .ResizableIntegerArray goto reference
    print 'Void'
    .return ()
  plain:
    print value
    .return ()
  double:
    $N0 = value
    $S0 = shortest $N0
    $I0 = length $S0
    $I0 -= 2
    $S1 = substr $S0, $I0
    if $S1 != '.0' goto digits
    $S0 = substr $S0, 0, $I0
  digits:
    print $S0
    .return ()
  quoted:
    $S0 = value
    .return '(print quoted)'($S0)
  list:
    .return '(print elements)'(value, 1)
  reference:
    print '<&('
    $I0 = value[0]
    if $I0 >= 0 goto number
    print '*'
    $I0 = bnot $I0
  number:
    print '@'
    print $I0
    print ')'
.end

.sub '(print quoted)'
    .param string text
    .local int position, size, code
    size = length text
    position = 0
    print '"'
  next:
    if position == size goto done
    code = ord text, position
    $S0 = substr text, position, 1
    inc position
    $I0 = index "\"\\\n\r\t", $S0
    if $I0 >= 0 goto escape_by_letter
    if code < 32 goto escape_by_code
    if code <= 126 goto write
  escape_by_code:
    $P0 = new 'ResizableIntegerArray'
    push $P0, code
    $S0 = sprintf "\\x%02X;", $P0
    goto write
  escape_by_letter:
    print "\\"
    $S0 = substr "\"\\nrt", $I0, 1
  write:
    print $S0
    goto next
  done:
    print '"'
.end
