# Reads the Perl 6 patterns that docs/libraries.md lists, for Matcher.pir, and refuses any other.
#
# A part of a pattern is a Hash. Its `kind` says what else it has:
#
#   sequence, alternatives   parts
#   repetition               part, least, most (negative for no limit)
#   character                class, or ranges (the first and last code of each) and ignores_case; negated
#   before, after            part, negated
#   start, end
#
# A reader is a Hash of the `pattern`, the place it is `at`, and the modifiers `ignorecase` and `sigspace`.

.include 'cclass.pasm'

.namespace ['Test'; 'More'; 'Pattern']

.sub define_words :load :init :anon
    $P0 = new 'Hash'
    set_global 'classes', $P0
    $P0['.'] = .CCLASS_ANY
    $P0['\d'] = .CCLASS_NUMERIC
    $P0['\s'] = .CCLASS_WHITESPACE
    $P0['\w'] = .CCLASS_WORD
    $P0['newline'] = .CCLASS_NEWLINE
    $P0['alnum'] = .CCLASS_ALPHANUMERIC
    $P0['alpha'] = .CCLASS_ALPHABETIC
    $P0['blank'] = .CCLASS_BLANK
    $P0['cntrl'] = .CCLASS_CONTROL
    $P0['digit'] = .CCLASS_NUMERIC
    $P0['graph'] = .CCLASS_GRAPHICAL
    $P0['lower'] = .CCLASS_LOWERCASE
    $P0['print'] = .CCLASS_PRINTING
    $P0['punct'] = .CCLASS_PUNCTUATION
    $P0['space'] = .CCLASS_WHITESPACE
    $P0['upper'] = .CCLASS_UPPERCASE
    $P0['xdigit'] = .CCLASS_HEXADECIMAL

    $P0 = new 'Hash'
    set_global 'definitions', $P0
    $P0['^^'] = '^ | <after <newline>> <before .>'
    $P0['$$'] = '<before <newline>> | $ <!after <newline>>'
    $P0['<<'] = '<!after \w> <before \w>'
    $P0['>>'] = '<after \w> <!before \w>'
    $P0[unicode:"\x{ab}"] = '<<'
    $P0[unicode:"\x{bb}"] = '>>'
    $P0['\b'] = '<< | >>'
    $P0['\B'] = '<!before \b>'
    $P0['\n'] = '\r \x0a | <newline>'
    $P0['\N'] = '<-newline>'
    $P0['\e'] = '\x1b'
    $P0['\f'] = '\x0c'
    $P0['\r'] = '\x0d'
    $P0['\t'] = '\x09'
    $P0['\h'] = '<[\t \x20 \xa0 \x1680 \x180e \x2000..\x200a \x202f \x205f \x3000]>'
    $P0['\v'] = '<[\n..\r \x85 \x2028 \x2029]>'
    $P0['dot'] = '\.'
    $P0['gt'] = '\>'
    $P0['lt'] = '\<'
    $P0['sp'] = '\x20'
    $P0['null'] = "''"
    $P0['fail'] = '<!null>'
    $P0['ident'] = '<+alpha +[_]> \w* <!before \w>'
    $P0['wb'] = '^ | $ | \b'
    $P0['ws'] = '\s+ | <!before \s> [<!after \w> | <!before \w>]'
.end

.sub parse
    .param string pattern
    .local pmc reader
    reader = new 'Hash'
    reader['pattern'] = pattern
    reader['at'] = 0
    .return group(reader, '')
.end

# Reads alternatives, and what closes them. A modifier lasts until then.
.sub group :anon
    .param pmc reader
    .param string closer
    .local pmc parts
    .local int ignorecase, sigspace
    ignorecase = reader['ignorecase']
    sigspace = reader['sigspace']
    parts = new 'ResizablePMCArray'
    $I1 = reader['at']
    skip_blanks(reader)
    $I0 = take_bar(reader)
    if $I0 goto next
    reader['at'] = $I1
  next:
    $P0 = sequence(reader, closer)
    push parts, $P0
    $I0 = take_bar(reader)
    if $I0 goto next
    expect(reader, closer)
    reader['ignorecase'] = ignorecase
    reader['sigspace'] = sigspace
    .return part('alternatives', 'parts' => parts)
.end

.sub take_bar :anon
    .param pmc reader
    $I0 = take(reader, '||')
    if $I0 goto done
    $I0 = take(reader, '|')
  done:
    .return ($I0)
.end

.sub sequence :anon
    .param pmc reader
    .param string closer
    .local pmc parts
    .local int is_empty
    parts = new 'ResizablePMCArray'
    is_empty = 1
  next:
    $I0 = skip_blanks(reader)
    $I1 = reader['sigspace']
    $I0 = $I0 && $I1
    unless $I0 goto after_blanks
    $P0 = known(reader, 'ws')
    push parts, $P0
  after_blanks:
    $S0 = peek(reader)
    if $S0 == '' goto done
    if $S0 == '|' goto done
    if $S0 == closer goto done
    if $S0 != ':' goto term
    modifier(reader)
    goto next
  term:
    $P0 = atom(reader)
    $P0 = quantified(reader, $P0)
    push parts, $P0
    is_empty = 0
    goto next
  done:
    unless is_empty goto whole
    refuse(reader, "an empty pattern; write <null> or ''")
  whole:
    .return part('sequence', 'parts' => parts)
.end

# Reads `:i` or `:s`, by either name, and with `!` or `(0)` to turn it off.
.sub modifier :anon
    .param pmc reader
    .local string name
    .local int is_on
    expect(reader, ':')
    $I0 = take(reader, '!')
    is_on = not $I0
    $S0 = take_run(reader, .CCLASS_WORD)
    name = 'ignorecase'
    if $S0 == 'i' goto named
    if $S0 == name goto named
    name = 'sigspace'
    if $S0 == 's' goto named
    if $S0 == name goto named
    refuse(reader, "a use of ':' other than :i or :s")
  named:
    $I0 = take(reader, '(')
    unless $I0 goto done
    is_on = number(reader)
    expect(reader, ')')
  done:
    reader[name] = is_on
.end

.sub quantified :anon
    .param pmc reader
    .param pmc repeated
    .local int start, least, most
    start = reader['at']
    $I0 = reader['sigspace']
    if $I0 goto look
    skip_blanks(reader)
  look:
    $I0 = take(reader, '**')
    if $I0 goto counted
    $S0 = peek(reader)
    least = $S0 == '+'
    most = 1
    if $S0 == '?' goto simple
    most = -1
    if $S0 == '*' goto simple
    if $S0 == '+' goto simple
    reader['at'] = start
    .return (repeated)
  simple:
    expect(reader, $S0)
    take_preference(reader)
    goto done
  counted:
    take_preference(reader)
    (least, most) = counts(reader)
  done:
    .return part('repetition', 'part' => repeated, 'least' => least, 'most' => most)
.end

# Whether a quantifier prefers few or many makes no difference to whether there is a match.
.sub take_preference :anon
    .param pmc reader
    $I0 = take(reader, '?')
    if $I0 goto done
    take(reader, '!')
  done:
.end

# Reads `2`, `2..4` or `2..*`, with or without braces.
.sub counts :anon
    .param pmc reader
    .local int has_braces, least, most
    skip_blanks(reader)
    has_braces = take(reader, '{')
    least = number(reader)
    most = least
    $I0 = take(reader, '..')
    unless $I0 goto close
    most = -1
    $I0 = take(reader, '*')
    if $I0 goto close
    most = number(reader)
    if most >= least goto close
    refuse(reader, 'a range that runs backwards')
  close:
    unless has_braces goto done
    expect(reader, '}')
  done:
    .return (least, most)
.end

.sub atom :anon
    .param pmc reader
    $S0 = peek(reader, 2)
    $P0 = get_global 'definitions'
    $I0 = is_cclass .CCLASS_WORD, $S0, 0
    if $I0 goto literal
    $I0 = exists $P0[$S0]
    if $I0 goto symbol
    $S0 = peek(reader)
    $I0 = exists $P0[$S0]
    if $I0 goto symbol
    if $S0 == '.' goto symbol
    $I0 = index "^$[(<\\'\"", $S0
    if $I0 < 0 goto unknown
    expect(reader, $S0)
    if $S0 == '^' goto start
    if $S0 == '$' goto end
    if $S0 == '[' goto brackets
    if $S0 == '(' goto parentheses
    if $S0 == '<' goto angles
    if $S0 == '\' goto backslash
    .return quoted(reader, $S0)

  literal:
    $I0 = take_code(reader)
    .return character(reader, $I0)
  symbol:
    expect(reader, $S0)
    .return known(reader, $S0)
  start:
    .return part('start')
  end:
    $S0 = peek(reader)
    $I0 = is_cclass .CCLASS_WORD, $S0, 0
    if $I0 goto variable
    if $S0 == '<' goto variable
    .return part('end')
  variable:
    refuse(reader, 'a variable, an alias or a reference to a capture')
  brackets:
    .return group(reader, ']')
  parentheses:
    .return group(reader, ')')
  angles:
    .return assertion(reader)
  backslash:
    .return escaped(reader)
  unknown:
    refuse(reader, "a bare '", $S0, "' here; to match it, quote it or put a backslash before it")
.end

.sub quoted :anon
    .param pmc reader
    .param string quote
    .local pmc parts
    parts = new 'ResizablePMCArray'
  next:
    $I0 = take(reader, quote)
    if $I0 goto done
    if quote == "'" goto plain
    $S0 = peek(reader)
    $I0 = index '$@{\', $S0
    if $I0 < 0 goto plain
    refuse(reader, "'", $S0, "' in double quotes")
  plain:
    take(reader, '\')
    $I0 = take_code(reader)
    $P0 = character(reader, $I0)
    push parts, $P0
    goto next
  done:
    .return part('sequence', 'parts' => parts)
.end

# Reads what follows a backslash. A capital letter matches any character that the small one does not.
.sub escaped :anon
    .param pmc reader
    .local string letter, small
    .local pmc meaning
    letter = peek(reader)
    $I0 = take_code(reader)
    $I1 = is_cclass .CCLASS_ALPHANUMERIC, letter, 0
    if $I1 goto by_letter
    .return character(reader, $I0)
  by_letter:
    small = downcase letter
    if small == 'x' goto by_number
    if small == 'o' goto by_number
    $S0 = '\' . small
    meaning = known(reader, $S0)
    goto done
  by_number:
    $I0 = numbered_code(reader, small)
    meaning = character(reader, $I0)
  done:
    if letter != small goto opposite
    .return (meaning)
  opposite:
    $P0 = known(reader, '.')
    .return without($P0, meaning)
.end

# Reads the digits after `\x` or `\o`, which may be in brackets.
.sub numbered_code :anon
    .param pmc reader
    .param string letter
    .local int has_brackets, radix, code, count
    radix = 16
    if letter == 'x' goto open
    radix = 8
  open:
    has_brackets = take(reader, '[')
    code = 0
    count = 0
  next:
    $S0 = peek(reader)
    $S1 = downcase $S0
    $I0 = index '0123456789abcdef', $S1
    if $I0 < 0 goto close
    if $I0 >= radix goto close
    expect(reader, $S0)
    code *= radix
    code += $I0
    inc count
    if code <= 0x10ffff goto next
    count = 0
  close:
    if count goto valid
    refuse(reader, "'\\", letter, "' without the number of a character")
  valid:
    unless has_brackets goto done
    expect(reader, ']')
  done:
    .return (code)
.end

# Reads what follows a `<`.
.sub assertion :anon
    .param pmc reader
    .local pmc inner
    .local string mark, name
    .local int negated, start
    mark = peek(reader)
    negated = mark == '!'
    $I0 = index '.?!', mark
    if $I0 < 0 goto look
    expect(reader, mark)
  look:
    start = reader['at']
    name = take_run(reader, .CCLASS_WORD)
    if name == 'before' goto around
    if name == 'after' goto around
    reader['at'] = start
    inner = union(reader)
    name = 'before'
    if mark == '?' goto test
    if negated goto test
    .return (inner)
  around:
    expect(reader, ' ')
    inner = group(reader, '>')
  test:
    .return part(name, 'part' => inner, 'negated' => negated)
.end

# Reads names and lists of characters, with `+` and `-` between them, and the `>` after them.
.sub union :anon
    .param pmc reader
    .local pmc whole
    $S0 = peek(reader)
    if $S0 == '-' goto everything
    take(reader, '+')
    whole = member(reader)
    goto next
  everything:
    whole = known(reader, '.')
  next:
    skip_blanks(reader)
    $I0 = take(reader, '-')
    if $I0 goto remove
    $I0 = take(reader, '+')
    unless $I0 goto done
    $P0 = member(reader)
    $P0 = list(whole, $P0)
    whole = part('alternatives', 'parts' => $P0)
    goto next
  remove:
    $P0 = member(reader)
    whole = without(whole, $P0)
    goto next
  done:
    expect(reader, '>')
    .return (whole)
.end

.sub member :anon
    .param pmc reader
    .local pmc ranges
    skip_blanks(reader)
    $I0 = take(reader, '[')
    if $I0 goto listed
    $S0 = take_run(reader, .CCLASS_WORD)
    .return known(reader, $S0)

  listed:
    ranges = new 'ResizableIntegerArray'
  next:
    take_run(reader, .CCLASS_WHITESPACE)
    $I0 = take(reader, ']')
    if $I0 goto done
    $I1 = listed_code(reader)
    push ranges, $I1
    take_run(reader, .CCLASS_WHITESPACE)
    $I0 = take(reader, '..')
    unless $I0 goto last
    take_run(reader, .CCLASS_WHITESPACE)
    $I0 = $I1
    $I1 = listed_code(reader)
    if $I0 <= $I1 goto last
    refuse(reader, 'a range that runs backwards')
  last:
    push ranges, $I1
    goto next
  done:
    .return characters(reader, ranges)
.end

# Reads one character of a list.
.sub listed_code :anon
    .param pmc reader
    .local int code
    $S0 = peek(reader)
    if $S0 != '-' goto allowed
    refuse(reader, "a bare '-' in a list of characters; write '..' for a range, or '\\-'")
  allowed:
    $I0 = take(reader, '\')
    $S0 = peek(reader)
    code = take_code(reader)
    unless $I0 goto done
    $I0 = is_cclass .CCLASS_ALPHANUMERIC, $S0, 0
    unless $I0 goto done
    if $S0 == 'x' goto by_number
    if $S0 == 'o' goto by_number
    $I0 = index 'aefnrt0', $S0
    if $I0 >= 0 goto control
    refuse(reader, "'\\", $S0, "' in a list of characters")
  control:
    code = ord "\a\e\f\n\r\t\0", $I0
  done:
    .return (code)
  by_number:
    .return numbered_code(reader, $S0)
.end

# What a name or a symbol stands for.
.sub known :anon
    .param pmc reader
    .param string word
    $P0 = get_global 'classes'
    $I0 = $P0[word]
    unless $I0 goto defined
    .return part('character', 'class' => $I0)
  defined:
    $P0 = get_global 'definitions'
    $S0 = $P0[word]
    if $S0 == '' goto unknown
    .return parse($S0)
  unknown:
    if word != '' goto named
    refuse(reader, "this use of '<'")
  named:
    refuse(reader, "'", word, "'")
.end

.sub character :anon
    .param pmc reader
    .param int code
    $P0 = list(code, code)
    .return characters(reader, $P0)
.end

.sub characters :anon
    .param pmc reader
    .param pmc ranges
    $I0 = reader['ignorecase']
    .return part('character', 'ranges' => ranges, 'ignores_case' => $I0)
.end

.sub without :anon
    .param pmc whole
    .param pmc unwanted
    $P0 = part('before', 'part' => unwanted, 'negated' => 1)
    $P0 = list($P0, whole)
    .return part('sequence', 'parts' => $P0)
.end

.sub part :anon
    .param string kind
    .param pmc fields :slurpy :named
    fields['kind'] = kind
    .return (fields)
.end

.sub list :anon
    .param pmc members :slurpy
    .return (members)
.end

# The next character, or the next few. At the end it is empty.
.sub peek :anon
    .param pmc reader
    .param int count :optional
    .param int has_count :opt_flag
    if has_count goto look
    count = 1
  look:
    $S0 = reader['pattern']
    $I0 = reader['at']
    $I1 = length $S0
    if $I0 < $I1 goto within
    .return ('')
  within:
    $S0 = substr $S0, $I0, count
    .return ($S0)
.end

.sub move :anon
    .param pmc reader
    .param int count
    $I0 = reader['at']
    $I0 += count
    reader['at'] = $I0
.end

# Moves past some text if it is next, and says whether it was.
.sub take :anon
    .param pmc reader
    .param string wanted
    $I0 = length wanted
    $S0 = peek(reader, $I0)
    $I1 = $S0 == wanted
    unless $I1 goto done
    move(reader, $I0)
  done:
    .return ($I1)
.end

.sub expect :anon
    .param pmc reader
    .param string wanted
    $I0 = take(reader, wanted)
    if $I0 goto done
    refuse(reader, "what stands in place of '", wanted, "'")
  done:
.end

.sub take_code :anon
    .param pmc reader
    $S0 = peek(reader)
    if $S0 != '' goto within
    refuse(reader, 'a pattern that ends too soon')
  within:
    move(reader, 1)
    $I0 = ord $S0
    .return ($I0)
.end

# Takes as many characters of a class as are next.
.sub take_run :anon
    .param pmc reader
    .param int class
    $S0 = reader['pattern']
    $I0 = reader['at']
    $I1 = length $S0
    $I1 = find_not_cclass class, $S0, $I0, $I1
    $I1 -= $I0
    $S0 = peek(reader, $I1)
    move(reader, $I1)
    .return ($S0)
.end

.sub number :anon
    .param pmc reader
    $S0 = take_run(reader, .CCLASS_NUMERIC)
    $I0 = length $S0
    if $I0 == 0 goto bad
    if $I0 > 6 goto bad
    $I0 = $S0
    .return ($I0)
  bad:
    refuse(reader, 'anything here but a number below a million')
.end

# Moves past white space and comments, and says whether there were any.
.sub skip_blanks :anon
    .param pmc reader
    .local int start
    start = reader['at']
  next:
    take_run(reader, .CCLASS_WHITESPACE)
    $I0 = take(reader, '#')
    unless $I0 goto done
    $S0 = reader['pattern']
    $I0 = reader['at']
    $I1 = length $S0
    $I0 = find_cclass .CCLASS_NEWLINE, $S0, $I0, $I1
    reader['at'] = $I0
    goto next
  done:
    $I0 = reader['at']
    $I0 = $I0 != start
    .return ($I0)
.end

.sub refuse :anon
    .param pmc reader
    .param pmc words :slurpy
    $S0 = join '', words
    $S1 = reader['pattern']
    $I0 = reader['at']
    $P0 = list($S0, $I0, $S1)
    $S0 = sprintf 'like: without PGE, there is no support for %s (at offset %d of the pattern /%s/)', $P0
    die $S0
.end
