# The installed handlers of every active sub can be counted, fetched and invoked.
.include '../vm/lib/attempt.pir'
.sub main :main
    $P0 = new 'ExceptionHandler'
    set_addr $P0, never
    push_eh $P0
    push_eh landed
    inner($P0)
  never:
    say 'wrong'
  landed:
    $I0 = count_eh
    say $I0
    $P1 = new 'Integer'
    .fails({push_eh $P1})
.end

.sub inner
    .param pmc first
    push_eh never
    $P0 = get_all_eh
    $I0 = elements $P0
    say $I0
    $P1 = $P0[2]
    $I0 = issame $P1, first
    say $I0
    $P1 = get_eh 3
    $I0 = isnull $P1
    say $I0
    $P1 = get_eh 1
    $P1()
  never:
    say 'wrong'
.end
