# Subs can be cloned, renamed, compared and assigned; one that `new` made has no code until then.
.include '../vm/lib/attempt.pir'
.sub main :main
    .const 'Sub' greet = 'greet'
    $P0 = clone greet
    $P0 = 'renamed'
    say $P0
    say greet
    $I0 = iseq $P0, greet
    say $I0
    $P1 = new 'Sub'
    .fails({$P1()})
    assign $P1, greet
    $P1()
    $P2 = new 'Integer'
    .fails({assign $P1, $P2})
    .const 'Sub' part = 'part'
    assign $P1, part
    $P1()
    $I0 = iseq $P1, greet
    say $I0
.end

.sub greet
    say 'hello'
.end

.sub part
    say 'goodbye'
.end
