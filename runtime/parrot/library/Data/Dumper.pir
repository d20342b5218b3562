# Data::Dumper prints a data structure. Each dump has a Data::Dumper::Default, which `__dump` methods are given.

.namespace ['Data::Dumper']

.sub define_classes :load :init :anon
    $P0 = get_class 'Data::Dumper'
    unless null $P0 goto done
    $P0 = newclass 'Data::Dumper'
    $P0 = newclass 'Data::Dumper::Default'
    addattribute $P0, 'step'
    # The indent of each open level.
    addattribute $P0, 'indents'
    # For each PMC that has been printed, its number among the paths, counted from 1.
    addattribute $P0, 'numbers'
    addattribute $P0, 'paths'
  done:
.end

.sub dumper :method
    .param pmc value
    .param string name :optional
    .param int has_name :opt_flag
    .param string step :optional
    .param int has_step :opt_flag
    if has_name goto named
    name = 'VAR1'
  named:
    if has_step goto start
    step = '    '
  start:
    $P0 = new 'Data::Dumper::Default'
    $P0.'prepare'(self, step)
    $P0.'dumpWithName'(name, name, value)
    print "\n"
    .return (1)
.end

.namespace ['Data::Dumper::Default']

.sub prepare :method
    .param pmc dumper
    .param pmc step
    setattribute self, 'step', step
    $P0 = new 'ResizableStringArray'
    push $P0, ''
    setattribute self, 'indents', $P0
    $P0 = new 'AddrRegistry'
    setattribute self, 'numbers', $P0
    $P0 = new 'ResizableStringArray'
    setattribute self, 'paths', $P0
.end

.sub indent :method
    $P0 = getattribute self, 'indents'
    $S0 = $P0[-1]
    .return ($S0)
.end

# Opens a level, and gives its indent and the one before.
.sub newIndent :method
    .local string inner, outer
    outer = self.'indent'()
    $P0 = getattribute self, 'step'
    $S0 = $P0
    inner = outer . $S0
    $P0 = getattribute self, 'indents'
    push $P0, inner
    .return (inner, outer)
.end

.sub deleteIndent :method
    $P0 = getattribute self, 'indents'
    $S0 = pop $P0
    .return self.'indent'()
.end

.sub dumpWithName :method
    .param string label
    .param string path
    .param pmc value
    print '"'
    print label
    print '" => '
    .return self.'dump'(path, value)
.end

# `path` is what a later appearance of the same PMC will be shown as.
.sub dump :method
    .param string path
    .param pmc value
    .local pmc numbers, paths
    if null value goto null_value
    $I0 = defined value
    unless $I0 goto undefined

    numbers = getattribute self, 'numbers'
    paths = getattribute self, 'paths'
    $I0 = numbers[value]
    if $I0 goto repeated
    push paths, path
    $I0 = elements paths
    numbers[value] = $I0
    print_content(self, path, value)
    goto properties

  undefined:
    print 'undef'
  properties:
    $P0 = prophash value
    if null $P0 goto done
    unless $P0 goto done
    print ' with-properties: '
    $S0 = path . '.properties()'
    .return self.'dump'($S0, $P0)
  repeated:
    dec $I0
    $S0 = paths[$I0]
    print '\'
    print $S0
    goto done
  null_value:
    print 'null'
  done:
    .return (1)
.end

.sub print_content :anon
    .param pmc style
    .param string path
    .param pmc value
    .local string type
    type = typeof value
    $I0 = isa value, 'Object'
    if $I0 goto opaque
    $I0 = does value, 'hash'
    if $I0 goto hash
    $I0 = does value, 'array'
    if $I0 goto array
    $I0 = does value, 'string'
    if $I0 goto text
    $I0 = does value, 'integer'
    if $I0 goto number
    $I0 = does value, 'float'
    if $I0 goto number

  opaque:
    print "PMC '"
    print type
    print "' "
    $I0 = can value, '__dump'
    unless $I0 goto unknown
    .return value.'__dump'(style, path)
  unknown:
    print '{ ... }'
    .return ()
  hash:
    print type
    .return style.'genericHash'(path, value)
  array:
    print type
    .return style.'genericArray'(path, value)
  text:
    .return style.'genericString'(path, value)
  number:
    print value
.end

.sub genericString :method
    .param string path
    .param string text
    $S0 = escape text
    print '"'
    print $S0
    print '"'
.end

.sub genericHash :method
    .param string path
    .param pmc hash
    .local pmc keys
    .local string key
    keys = new 'ResizablePMCArray'
    $P0 = iter hash
  gather:
    unless $P0 goto sort
    key = shift $P0
    push keys, key
    goto gather
  sort:
    keys.'sort'()

    print ' {'
    self.'newIndent'()
  next:
    unless keys goto done
    key = shift keys
    start_line(self, $I0)
    inc $I0
    $S0 = member_path('%s["%s"]', path, key)
    $P0 = hash[key]
    self.'dumpWithName'(key, $S0, $P0)
    goto next
  done:
    close_level(self, '}')
.end

.sub genericArray :method
    .param string path
    .param pmc array
    .local int index, size
    size = elements array
    print ' (size:'
    print size
    print ') ['
    self.'newIndent'()
  next:
    if index >= size goto done
    start_line(self, index)
    $S0 = member_path('%s[%d]', path, index)
    $P0 = array[index]
    self.'dump'($S0, $P0)
    inc index
    goto next
  done:
    close_level(self, ']')
.end

.sub start_line :anon
    .param pmc style
    .param int follows_a_member
    unless follows_a_member goto indent
    print ','
  indent:
    print "\n"
    $S0 = style.'indent'()
    print $S0
.end

.sub close_level :anon
    .param pmc style
    .param string bracket
    style.'deleteIndent'()
    start_line(style, 0)
    print bracket
.end

.sub member_path :anon
    .param string pattern
    .param pmc parts :slurpy
    $S0 = sprintf pattern, parts
    .return ($S0)
.end
