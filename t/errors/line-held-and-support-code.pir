# `:hold` keeps one line number, and an error in code at line 0 is reported at its caller.
.sub main
.line 40 "story.lang" :hold
    say 'one'
    say 'two'
    helper()
.end

.line 0 :hold
.sub helper
    die 'from the helper'
.end
