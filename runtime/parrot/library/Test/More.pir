# Test::More: assertions that report in the Test Anything Protocol. docs/libraries.md describes each.

.namespace ['Test'; 'More']

# Two nums are the same if they differ by less than this fraction of the expected one.
.const num TOLERANCE = 1e-12

.sub start_counting :load :init :anon
    $P0 = box 0
    set_global 'tests_run', $P0
    $P0 = box 0
    set_global 'has_plan', $P0
.end

.sub plan
    .param string count
    $P0 = get_global 'has_plan'
    unless $P0 goto first
    die 'Plan already set!'
  first:
    if count == 'no_plan' goto done
    $I0 = count
    if $I0 > 0 goto announce
    die "Unknown test plan: give a positive number, or 'no_plan'"
  announce:
    $P0 = 1
    print '1..'
    say $I0
  done:
.end

.sub done_testing
    $P0 = get_global 'has_plan'
    if $P0 goto done
    $P0 = get_global 'tests_run'
    plan($P0)
  done:
.end

.sub diag
    .param pmc parts :slurpy
    $S0 = join '', parts
    $P0 = lines_of($S0)
    comment($P0)
.end

.sub ok
    .param pmc passed
    .param string description :optional
    $I0 = is_true(passed)
    .return report($I0, description)
.end

.sub nok
    .param pmc failed
    .param string description :optional
    $I0 = is_true(failed)
    $I0 = not $I0
    .return report($I0, description)
.end

.sub is
    .param pmc received
    .param pmc expected
    .param string description :optional
    $I0 = are_same(received, expected)
    .return report_comparison($I0, description, received, '', expected)
.end

.sub isnt
    .param pmc received
    .param pmc unwanted
    .param string description :optional
    $I0 = are_same(received, unwanted)
    $I0 = not $I0
    .return report_comparison($I0, description, received, 'not ', unwanted)
.end

.sub is_deeply
    .param pmc received
    .param pmc expected
    .param string description :optional
    .local string mismatch
    $P0 = new 'Hash'
    mismatch = find_mismatch(received, expected, '', $P0)
    $I0 = mismatch == ''
    report($I0, description)
    if $I0 goto done
    diag(mismatch)
  done:
    .return ($I0)
.end

.sub like
    .param string text
    .param string pattern
    .param string description :optional
    $P0 = regex_compiler()
    if null $P0 goto built_in
    $P0 = $P0(pattern)
    $P0 = $P0(text)
    $I0 = istrue $P0
    goto decided
  built_in:
    load_bytecode 'Test/More/Matcher.pbc'
    $P0 = get_hll_global ['Test'; 'More'; 'Matcher'], 'matches'
    $I0 = $P0(text, pattern)
  decided:
    .return report_comparison($I0, description, text, 'a match for ', pattern)
.end

.sub isa_ok
    .param pmc object
    .param pmc class
    .param string name :optional
    .local string class_name, type
    if name goto named
    name = 'The object'
  named:
    class_name = class
    type = 'null'
    if null object goto decided
    type = typeof object
    $I0 = isa object, class
  decided:
    $S0 = name . ' isa '
    $S0 .= class_name
    report($I0, $S0)
    if $I0 goto done
    diag(name, " isn't a ", class_name, " it's a ", type)
  done:
    .return ($I0)
.end

# Takes a count, a reason, both or neither.
.sub skip
    .param pmc args :slurpy
    .local int count
    .local string reason
    count = 1
    unless args goto next
    $P0 = args[0]
    $I0 = isa $P0, 'Integer'
    unless $I0 goto take_reason
    count = shift args
    unless args goto next
  take_reason:
    reason = shift args
  next:
    if count <= 0 goto done
    report(1, '', 'SKIP', reason)
    dec count
    goto next
  done:
.end

.sub todo
    .param pmc passed
    .param string description :optional
    .param string reason :optional
    $I0 = is_true(passed)
    .return report($I0, description, 'TODO', reason)
.end

# PGE's compiler, or null if PGE is not on the search path.
.sub regex_compiler :anon
    $P0 = compreg 'PGE::Perl6Regex'
    unless null $P0 goto done
    push_eh not_loaded
    load_bytecode 'PGE.pbc'
    pop_eh
    $P0 = compreg 'PGE::Perl6Regex'
  done:
    .return ($P0)

  not_loaded:
    .get_results ($P1, $S0)
    # A PGE that is there but broken is worth knowing about.
    $I0 = index $S0, "couldn't find file 'PGE.pbc'"
    if $I0 >= 0 goto done
    rethrow $P1
.end

# A result is one line, as a harness looks for its directive only there. Any further lines follow as comments.
.sub report :anon
    .param int passed
    .param string description
    .param string directive :optional
    .param string reason :optional
    .local pmc described, explained
    described = lines_of(description)
    explained = lines_of(reason)
    $P0 = get_global 'tests_run'
    inc $P0
    if passed goto number
    print 'not '
  number:
    print 'ok '
    print $P0
    print_first_line(' - ', described)
    unless directive goto done
    print ' # '
    print directive
  done:
    print_first_line(' ', explained)
    print "\n"
    comment(described)
    comment(explained)
    .return (passed)
.end

# Takes the first of some lines, and prints it so that no part of it can pass for a directive.
.sub print_first_line :anon
    .param string lead
    .param pmc lines
    $S0 = shift lines
    if $S0 == '' goto done
    $S0 = replace_all($S0, '\', '\\')
    $S0 = replace_all($S0, '#', '\#')
    print lead
    print $S0
  done:
.end

.sub comment :anon
    .param pmc lines
  next:
    unless lines goto done
    $S0 = shift lines
    print '# '
    say $S0
    goto next
  done:
.end

# There is always at least one. Some harnesses take a carriage return for the end of a line.
.sub lines_of :anon
    .param string text
    if text == '' goto empty
    text = replace_all(text, "\r\n", "\n")
    text = replace_all(text, "\r", "\n")
    $P0 = split "\n", text
    .return ($P0)
  empty:
    $P0 = new 'ResizableStringArray'
    push $P0, ''
    .return ($P0)
.end

.sub report_comparison :anon
    .param int passed
    .param string description
    .param pmc received
    .param string relation
    .param pmc expected
    report(passed, description)
    if passed goto done
    $S0 = shown(received)
    $S1 = shown(expected)
    diag('Received: ', $S0, "\nExpected: ", relation, $S1)
  done:
    .return (passed)
.end

.sub is_true :anon
    .param pmc value
    if null value goto done
    $I0 = istrue value
  done:
    .return ($I0)
.end

# Compares as nums if either is a Float, and otherwise as strings.
.sub are_same :anon
    .param pmc received
    .param pmc expected
    $I0 = issame received, expected
    if $I0 goto done
    if null received goto done
    if null expected goto done
    $I1 = isa received, 'Float'
    $I2 = isa expected, 'Float'
    if $I1 goto as_nums
    if $I2 goto as_nums
    $S0 = received
    $S1 = expected
    $I0 = $S0 == $S1
  done:
    .return ($I0)

  as_nums:
    $N0 = received
    $N1 = expected
    $I0 = $N0 == $N1
    if $I0 goto done
    # Tests written for Parrot give the expected value as it prints, to six digits.
    $S0 = $N0
    $N2 = $S0
    $I0 = $N2 == $N1
    if $I0 goto done
    $N0 -= $N1
    $N0 = abs $N0
    $N1 = abs $N1
    $N1 *= TOLERANCE
    $I0 = $N0 < $N1
    .return ($I0)
.end

# Describes the first difference, or gives ''. `met` holds the pairs already compared, so that cycles end.
.sub find_mismatch :anon
    .param pmc received
    .param pmc expected
    .param string path
    .param pmc met
    .local string shape
    shape = shape_of(expected)
    $S0 = shape_of(received)
    if $S0 != shape goto differ
    if shape == 'null' goto same
    if shape == 'undef' goto same
    if shape != 'scalar' goto aggregate
    $I0 = are_same(received, expected)
    if $I0 goto same
  differ:
    $S0 = outline(received)
    $S1 = outline(expected)
    .return mismatch_at(path, $S0, $S1)

  aggregate:
    $I0 = elements received
    $I1 = elements expected
    if $I0 != $I1 goto differ
    $I0 = get_addr received
    $I1 = get_addr expected
    $S0 = joined($I0, ' ', $I1)
    $I0 = exists met[$S0]
    if $I0 goto same
    # Holding the two keeps their addresses from being used again.
    $P0 = new 'ResizablePMCArray'
    push $P0, received
    push $P0, expected
    met[$S0] = $P0
    if shape == 'hash' goto hash
    .return find_array_mismatch(received, expected, path, met)
  hash:
    .return find_hash_mismatch(received, expected, path, met)
  same:
    .return ('')
.end

.sub find_array_mismatch :anon
    .param pmc received
    .param pmc expected
    .param string path
    .param pmc met
    .local int index, size
    .local string mismatch
    mismatch = ''
    size = elements expected
  next:
    if index >= size goto done
    $P0 = received[index]
    $P1 = expected[index]
    $S0 = joined(path, '[', index, ']')
    mismatch = find_mismatch($P0, $P1, $S0, met)
    inc index
    unless mismatch goto next
  done:
    .return (mismatch)
.end

.sub find_hash_mismatch :anon
    .param pmc received
    .param pmc expected
    .param string path
    .param pmc met
    .local pmc keys
    .local string key, mismatch
    mismatch = ''
    keys = iter expected
  next:
    unless keys goto done
    key = shift keys
    $S0 = joined(path, '[', key, ']')
    $P1 = expected[key]
    $I0 = exists received[key]
    unless $I0 goto missing
    $P0 = received[key]
    mismatch = find_mismatch($P0, $P1, $S0, met)
    unless mismatch goto next
  done:
    .return (mismatch)
  missing:
    $S1 = outline($P1)
    .return mismatch_at($S0, 'no such key', $S1)
.end

.sub mismatch_at :anon
    .param string path
    .param string received
    .param string expected
    unless path goto done
    path = ' at ' . path
  done:
    .return joined('Mismatch', path, ': expected ', expected, ', received ', received)
.end

.sub shape_of :anon
    .param pmc value
    $S0 = 'null'
    if null value goto done
    $S0 = 'undef'
    $I0 = isa value, 'Undef'
    if $I0 goto done
    $S0 = 'hash'
    $I0 = does value, $S0
    if $I0 goto done
    $S0 = 'array'
    $I0 = does value, $S0
    if $I0 goto done
    $S0 = 'scalar'
  done:
    .return ($S0)
.end

# A scalar's value, or another PMC's shape and size.
.sub outline :anon
    .param pmc value
    $S0 = shape_of(value)
    if $S0 == 'array' goto sized
    if $S0 == 'hash' goto sized
    if $S0 == 'undef' goto undefined
    .return shown(value)
  sized:
    $I0 = elements value
    .return joined($S0, ' of ', $I0)
  undefined:
    .return ('(undef)')
.end

.sub shown :anon
    .param pmc value
    $S0 = '(null)'
    if null value goto done
    $S0 = value
    $I0 = isa value, 'Float'
    unless $I0 goto done
    # Six digits would hide most differences.
    $P0 = new 'ResizablePMCArray'
    push $P0, value
    $S0 = sprintf '%.15g', $P0
  done:
    .return ($S0)
.end

.sub joined :anon
    .param pmc parts :slurpy
    $S0 = join '', parts
    .return ($S0)
.end

.sub replace_all :anon
    .param string text
    .param string old
    .param string new
    $P0 = split old, text
    $S0 = join new, $P0
    .return ($S0)
.end
