# A pipeline of coroutines: one makes Fibonacci numbers, and the next keeps the even ones.

.sub main :main
    .const .Sub source = 'fibonacci'
  next:
    $I0 = evens(source)
    if $I0 > 1000 goto done
    say $I0
    goto next
  done:
.end

# Each call goes on after the latest .yield, with the variables as they were.
.sub fibonacci
    .local int this, next
    this = 1
    next = 1
  again:
    .yield (this)
    $I0 = this + next
    this = next
    next = $I0
    goto again
.end

# Only the first call binds the parameter.
.sub evens
    .param pmc source
  again:
    $I0 = source()
    $I1 = $I0 % 2
    if $I1 goto again
    .yield ($I0)
    goto again
.end
