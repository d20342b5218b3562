# An action runs when its sub is left or its mark is popped, but not when the program ends.
.sub main :main
    .const 'Sub' report = 'report'
    pushaction report
    pushmark 1
    pushaction report
    popmark 1
    push_eh caught
    fail()
  caught:
    say 'end'
.end

.sub fail
    .const 'Sub' report = 'report'
    pushaction report
    die 'failed'
.end

.sub report
    .param int by_exception
    say by_exception
.end
