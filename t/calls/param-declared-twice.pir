# A parameter that is declared twice is one variable, which gets the later argument, even when both must be boxed.
.sub main :main
    $I0 = 0
  again:
    twice("text", $I0)
    inc $I0
    if $I0 < 3 goto again
.end

.sub twice
    .param pmc value
    .param pmc value
    say value
.end
