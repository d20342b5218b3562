# Each section goes into the programs that have its name as a word. A sub that starts with `trace 0` is never compiled,
# which saves the time of doing so for code that only sets things up.

## Thing
.sub make_thing :anon :init
    trace 0
    $P0 = newclass 'Thing'
    addattribute $P0, 'held'
    addattribute $P0, 'next'
    $P1 = subclass $P0, 'Other'
    addattribute $P1, 'spare'
.end
.namespace ['Thing']
.sub fetch :method
    $P0 = getattribute self, 'held'
    .return ($P0)
.end
.sub scaled :method
    .param int by
    $I0 = self.'fetch'()
    $I0 *= by
    .return ($I0)
.end
.namespace ['Other']
.sub scaled :method
    .param num by
    .return (by)
.end
.namespace []

## weigh
.namespace ['Thing']
.sub weigh :method :multi(_, int)
    .param int value
    .return (1)
.end
.sub weigh :method :multi(_, _)
    .param pmc value
    .return (2)
.end
.namespace ['Other']
.sub weigh :method :multi(_, Float)
    .param pmc value
    .return (3)
.end
.namespace []

## Counted
.sub make_counted :anon :init
    trace 0
    $P0 = subclass 'Thing', 'Counted'
    $P0 = box 0
    set_hll_global 'made', $P0
.end
.namespace ['Counted']
.sub init :vtable :method
    $P0 = get_hll_global 'made'
    inc $P0
    $I0 = $P0
    $I0 %= 23
    $I0 = 100 / $I0
    $P0 = box $I0
    setattribute self, 'held', $P0
.end
.namespace []

## Wide
# Compiled code leaves the making of so large an object to a helper.
.sub make_wide :anon :init
    trace 0
    $P0 = subclass 'Thing', 'Wide'
  more:
    $S0 = $I0
    addattribute $P0, $S0
    inc $I0
    if $I0 < 14 goto more
.end

## Tally
.sub make_tally :anon :init
    trace 0
    $P0 = subclass 'Integer', 'Tally'
.end

## Gauge
.sub make_gauge :anon :init
    trace 0
    $P0 = newclass 'Gauge'
    addattribute $P0, 'level'
.end
.namespace ['Gauge']
.sub init :vtable :method
    $P0 = new 'Integer'
    setattribute self, 'level', $P0
.end
.sub get_integer :vtable :method
    $P0 = getattribute self, 'level'
    inc $P0
    $I0 = $P0
    .return ($I0)
.end
.sub get_number :vtable :method
    .return (2.5)
.end
.sub get_string :vtable :method
    .return ('gauge')
.end
.sub get_bool :vtable :method
    .return (1)
.end
.sub set_integer_native :vtable :method
    .param int level
    $P0 = getattribute self, 'level'
    $P0 = level
.end
.sub add :vtable :method
    .param pmc right
    .param pmc into
    .return (7)
.end
.namespace []

## fresh_class
# An anonymous class. The shape decides where it keeps `held`, and what its methods do.
.sub fresh_class
    .param int shape
    trace 0
    $P0 = new 'Class'
    $I0 = shape & 1
    unless $I0 goto common
    addattribute $P0, 'spare'
    addattribute $P0, 'extra'
  common:
    addattribute $P0, 'next'
    addattribute $P0, 'held'
    $P1 = get_hll_global 'as_seven'
    $I0 = shape & 2
    unless $I0 goto methods
    $P1 = get_hll_global 'as_half'
  methods:
    $P1 = clone $P1
    addmethod $P0, 'scaled', $P1
    addmethod $P0, 'fetch', $P1
    .return ($P0)
.end

## instance_of
.sub instance_of
    .param pmc class
    $P0 = new class
    .return ($P0)
.end

## as_seven
.sub as_seven :method
    .param pmc ignored :optional
    .return (7)
.end

## as_half
.sub as_half :method
    .param int value
    $N0 = value
    $N0 /= 2
    .return ($N0)
.end

## twice
.sub twice
    .param pmc value
    $P0 = n_add value, value
    .return ($P0)
.end

## successor
.sub successor
    .param int value
    inc value
    .return (value)
.end

## late
# No sub has this name, so a call of it is not bound when the program is assembled.
.sub name_late :anon :init
    trace 0
    $P0 = get_hll_global 'successor'
    set_hll_global 'late', $P0
.end

## bump
.sub bump
    .param pmc value
    value += 0.5
    .return (value)
.end

## relay
.sub relay
    .param int value
    .tailcall twice(value)
.end

## relay_late
.sub relay_late
    .param int value
    .tailcall late(value)
.end

## both
.sub both
    .param pmc first
    .param int second
    $P0 = n_mul first, second
    if second == 2 goto same
    .return ($P0, second)
  same:
    .return ($P0, $P0)
.end

## count_down
.sub count_down
    .param int steps
    .param pmc sum
    if steps <= 0 goto done
    $P0 = n_add sum, steps
    dec steps
    .tailcall count_down(steps, $P0)
  done:
    .return (sum)
.end

## sum_to
.sub sum_to
    .param int top
    if top <= 0 goto done
    $I0 = top - 1
    $I0 = sum_to($I0)
    top += $I0
  done:
    .return (top)
.end

## is_even
.sub is_even
    .param int number
    unless number goto yes
    dec number
    .tailcall is_odd(number)
  yes:
    .return (1)
.end
.sub is_odd
    .param int number
    unless number goto no
    dec number
    .tailcall is_even(number)
  no:
    .return (0)
.end

## loosely
.sub loosely
    .param pmc first
    .param int second :optional
    .param int has_second :opt_flag
    second += has_second
    .return (second, first)
.end

## many
.sub many
    .param int first
    .param num second
    .param pmc third
    .param int fourth
    .param num fifth
    .param int sixth
    .param int seventh
    .param pmc eighth
    .param int ninth :optional
    first -= fourth
    first *= sixth
    first ~= seventh
    first += ninth
    second -= fifth
    assign third, eighth
    .return (first, second)
.end

## careful
.sub careful
    .param int dividend
    .param int divisor
    push_eh failed
    dividend /= divisor
    pop_eh
    .return (dividend)
  failed:
    .get_results ($P0, $S0)
    if dividend > 2 goto pass_on
    .return (-1)
  pass_on:
    rethrow $P0
.end

## stepwise
.sub stepwise
    get_params '0', $I0
    $P0 = new 'ResizableIntegerArray'
    local_branch $P0, double
    set_returns '0', $I0
    returncc
  double:
    $I0 += $I0
    local_return $P0
.end

## gathered
.sub gathered
    .param pmc rest :slurpy
    .param int extra :named('extra') :optional
    $I0 = rest
    $I0 += extra
    .return ($I0, rest :flat)
.end

## sorted_by
.sub sorted_by
    .param num left
    .param num right
    $I0 = cmp right, left
    .return ($I0)
.end

## chosen
.sub chosen :multi(int)
    .param int value
    .return (1)
.end
.sub chosen :multi(Float)
    .param pmc value
    .return (2)
.end
.sub chosen :multi(_)
    .param pmc value
    .return (3)
.end

## scrambled
# These ops reach registers by number, so they keep away from the counters of loops.
.sub scrambled
    .param int whole
    .param num real
    $S0 = 'text'
    $P0 = box whole
    $I0 = whole & 3
    if $I0 == 0 goto clear
    seti_ind 0, 7
    setn_ind 0, 1.5
    sets_ind 0, 'other'
    setp_ind 0, $P0
    goto done
  clear:
    cleari
    clearn
    clears
    clearp
  done:
    print $S0
    $I0 = real
    whole += $I0
    .return (whole)
.end

## passed_on
.sub passed_on
    .param pmc object
    .param int value
    if value > 2 goto method
    $P0 = get_hll_global 'twice'
    set_args '0', value
    tailcall $P0
  method:
    set_args '0, 0', object, value
    tailcallmethod object, 'scaled'
.end

## raw_ticks
.sub raw_ticks
  again:
    inc $I0
    set_returns '0', $I0
    yield
    goto again
.end

## stacked
.sub stacked
    restore $I0
    $I0 *= 3
    save $I0
    ret
.end

## informed
.sub informed
    $P0 = result_info
    $I0 = elements $P0
    .return ($I0)
.end

## counter
.sub counter
    .param int start
    .lex 'total', start
    .const 'Sub' body = 'add_to_total'
    $P0 = newclosure body
    .return ($P0)
.end
.sub add_to_total :outer('counter')
    .param int step
    $I0 = find_lex 'total'
    $I0 += step
    store_lex 'total', $I0
    .return ($I0)
.end

## outermost
# `innermost` finds `total` two subs out, unless it is bound to, or nested in, `stranger`.
.sub outermost
    .param int start
    .lex 'total', start
    $P0 = between()
    .return ($P0)
.end
.sub between :outer('outermost')
    .const 'Sub' body = 'innermost'
    $P0 = newclosure body
    .return ($P0)
.end
.sub stranger :outer('outermost')
    .lex 'total', $I0
    $I0 = 1000
    .lex 'late', $P1
    $P1 = get_hll_global 'twice'
    .const 'Sub' body = 'innermost'
    $P0 = newclosure body
    .return ($P0)
.end
.sub innermost :outer('between')
    .param int step
    $I0 = find_lex 'total'
    $I1 = late(step)
    $I0 += $I1
    .return ($I0)
.end

## drifter
# It has no outer sub until it is given one.
.sub drifter
    .param int step
    if step < 9 goto done
    step = find_lex 'i0'
  done:
    .return (step)
.end

## ticks
.sub ticks
    .param int tick
  again:
    .yield (tick)
    tick += 3
    goto again
.end

## here
# Gives the continuation of its own call.
.sub here
    trace 0
    .include 'interpinfo.pasm'
    $P0 = interpinfo .INTERPINFO_CURRENT_CONT
    .return ($P0)
.end

## leave_by
.sub leave_by
    .param pmc continuation
    continuation()
.end

## noted
.sub noted
    .param int by_exception
    print by_exception
.end

## evaluate
.sub evaluate
    .param string source
    trace 0
    source = concat ".HLL 'game', ''\n", source
    $P0 = compreg 'PIR'
    $P0(source)
.end
