# A sub that is given as a continuation takes the results, and then returns to the call.
.sub main :main
    .const 'Sub' answer = 'answer'
    .const 'Sub' report = 'report'
    .begin_call
    .call answer, report
    .end_call
    say 'back'
.end

.sub answer
    .return (42)
.end

.sub report
    .param int value
    say value
.end
