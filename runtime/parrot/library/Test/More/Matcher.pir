# Whether a text matches a pattern, for `like` where there is no PGE.
#
# Nothing is captured, so nothing needs to backtrack: each part of the pattern takes the set of positions at which it may
# start to the set at which it may end. A set is a Hash whose keys are the positions. Pattern.pir describes the parts.

.namespace ['Test'; 'More'; 'Matcher']

.sub matches
    .param string text
    .param string pattern
    load_bytecode 'Test/More/Pattern.pbc'
    $P0 = get_hll_global ['Test'; 'More'; 'Pattern'], 'parse'
    $P0 = $P0(pattern)
    $P1 = everywhere(text)
    $P1 = advance($P0, text, $P1)
    $I0 = istrue $P1
    .return ($I0)
.end

.sub everywhere :anon
    .param string text
    $P0 = new 'Hash'
    $I0 = length text
  next:
    $P0[$I0] = 1
    dec $I0
    if $I0 >= 0 goto next
    .return ($P0)
.end

# Gives a new set, and leaves `starts` as it is.
.sub advance :anon
    .param pmc part
    .param string text
    .param pmc starts
    $S0 = part['kind']
    if $S0 == 'sequence' goto sequence
    if $S0 == 'alternatives' goto alternatives
    if $S0 == 'repetition' goto repetition
    .return advance_each(part, text, starts)
  sequence:
    .return advance_sequence(part, text, starts)
  alternatives:
    .return advance_alternatives(part, text, starts)
  repetition:
    .return advance_repetition(part, text, starts)
.end

.sub advance_sequence :anon
    .param pmc sequence
    .param string text
    .param pmc starts
    .local pmc parts, ends
    ends = new 'Hash'
    merge(ends, starts)
    parts = sequence['parts']
    parts = iter parts
  next:
    unless parts goto done
    $P0 = shift parts
    ends = advance($P0, text, ends)
    if ends goto next
  done:
    .return (ends)
.end

.sub advance_alternatives :anon
    .param pmc alternatives
    .param string text
    .param pmc starts
    .local pmc parts, ends
    ends = new 'Hash'
    parts = alternatives['parts']
    parts = iter parts
  next:
    unless parts goto done
    $P0 = shift parts
    $P0 = advance($P0, text, starts)
    merge(ends, $P0)
    goto next
  done:
    .return (ends)
.end

.sub advance_repetition :anon
    .param pmc repetition
    .param string text
    .param pmc latest
    .local pmc part, ends
    .local int count, least, most
    part = repetition['part']
    least = repetition['least']
    most = repetition['most']
    ends = new 'Hash'
    count = 0
  next:
    if count < least goto again
    # A position that was reached with fewer repetitions leads nowhere new.
    latest = merge(ends, latest)
    if count == most goto done
  again:
    unless latest goto done
    latest = advance(part, text, latest)
    inc count
    goto next
  done:
    .return (ends)
.end

# Adds some positions to a set, and gives those that it lacked.
.sub merge :anon
    .param pmc positions
    .param pmc more
    .local pmc added
    added = new 'Hash'
    more = iter more
  next:
    unless more goto done
    $S0 = shift more
    $I0 = exists positions[$S0]
    if $I0 goto next
    positions[$S0] = 1
    added[$S0] = 1
    goto next
  done:
    .return (added)
.end

# For a part that is a test of one position, and is a character long or has no length.
.sub advance_each :anon
    .param pmc part
    .param string text
    .param pmc starts
    .local pmc ends
    .local string kind
    .local int at, size, negated, holds
    ends = new 'Hash'
    kind = part['kind']
    negated = part['negated']
    size = length text
    starts = iter starts
  next:
    unless starts goto done
    at = shift starts
    if kind != 'character' goto no_length
    if at == size goto next
    holds = has_character(part, text, at)
    inc at
    goto decided
  no_length:
    holds = holds_at(part, text, at)
  decided:
    if holds == negated goto next
    ends[at] = 1
    goto next
  done:
    .return (ends)
.end

.sub holds_at :anon
    .param pmc part
    .param string text
    .param int at
    $S0 = part['kind']
    if $S0 == 'before' goto before
    if $S0 == 'after' goto after
    $I0 = 0
    if $S0 == 'start' goto compare
    $I0 = length text
  compare:
    $I0 = at == $I0
    .return ($I0)

  before:
    $P0 = new 'Hash'
    $P0[at] = 1
    $P1 = part['part']
    $P0 = advance($P1, text, $P0)
    $I0 = istrue $P0
    .return ($I0)

  after:
    # A parsed pattern serves only one text, so this need be worked out only once.
    $P0 = part['ends']
    unless null $P0 goto known
    $P0 = everywhere(text)
    $P1 = part['part']
    $P0 = advance($P1, text, $P0)
    part['ends'] = $P0
  known:
    $I0 = exists $P0[at]
    .return ($I0)
.end

.sub has_character :anon
    .param pmc part
    .param string text
    .param int at
    .local pmc ranges
    ranges = part['ranges']
    unless null ranges goto listed
    $I0 = part['class']
    $I0 = is_cclass $I0, text, at
    .return ($I0)

  listed:
    $S0 = substr text, at, 1
    $I0 = is_in_ranges($S0, ranges)
    if $I0 goto done
    $I0 = part['ignores_case']
    unless $I0 goto done
    $S1 = downcase $S0
    $I0 = is_in_ranges($S1, ranges)
    if $I0 goto done
    $S1 = upcase $S0
    $I0 = is_in_ranges($S1, ranges)
  done:
    .return ($I0)
.end

.sub is_in_ranges :anon
    .param string character
    .param pmc ranges
    .local int code, index
    code = ord character
    index = elements ranges
  next:
    unless index goto outside
    dec index
    $I1 = ranges[index]
    dec index
    $I0 = ranges[index]
    if code < $I0 goto next
    if code > $I1 goto next
    .return (1)
  outside:
    .return (0)
.end
