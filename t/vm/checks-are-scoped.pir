# errorson and errorsoff reach the subs that are called, and end with the sub that used them.
.include 'errors.pasm'
.include 'lib/attempt.pir'
.sub main :main
    lenient()
    .fails({takes_one(1, 2)})
    errorson .PARROT_ERRORS_RESULT_COUNT_FLAG
    .fails({($I0, $I1) = takes_one(1)})
.end

.sub lenient
    errorsoff .PARROT_ERRORS_PARAM_COUNT_FLAG
    $I0 = takes_one(5, 6)
    say $I0
.end

.sub takes_one
    .param int n
    .return (n)
.end
