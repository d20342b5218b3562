# Backtracking: choose() returns again with its next value each time that the search fails.

.sub main :main
    .local int a, b, c
    $P0 = new 'ResizablePMCArray'
    set_global 'choices', $P0

    a = choose(1, 13)
    b = choose(a, 13)
    c = choose(b, 13)
    $I0 = a * a
    $I1 = b * b
    $I0 += $I1
    $I1 = c * c
    if $I0 != $I1 goto retry
    print a
    print ' '
    print b
    print ' '
    say c
  retry:
    backtrack()
    say 'no more triangles'
.end

.sub choose
    .param int value
    .param int last
    .local pmc choices, again
    choices = get_global 'choices'
    again = new 'Continuation'
    set_addr again, next
  offer:
    if value == last goto give
    push choices, again
  give:
    .return (value)

    # The continuation comes back to this call, though it has already returned.
  next:
    inc value
    goto offer
.end

# Goes back to the latest choice that has values left, or returns if there is none.
.sub backtrack
    $P0 = get_global 'choices'
    unless $P0 goto exhausted
    $P1 = pop $P0
    $P1()
  exhausted:
.end
