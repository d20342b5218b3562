# Nothing in a description, a reason or a comment can pass for a directive or a result, or hide a true directive.
.sub main :main
    .include 'test_more.pir'
    ok(0, 'the pattern \# TODO matches')
    todo(0, 'ends in \', 'a # and a \')
    todo(0, "two\nlines", "why\nok 9")
    skip("first\r\nnot ok 9\rBail out!")
    ok(1, "\nok 9")
    is("a\nok 9", 'b')
    diag()
    done_testing()
.end
