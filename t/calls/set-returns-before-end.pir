# A sub that runs off its end returns what `set_returns` gave, and otherwise nothing.
.sub main :main
    $S0 = answer(1)
    say $S0
    $S0 = 'unchanged'
    $S0 = answer(0)
    say $S0
.end

.sub answer
    .param int wanted
    unless wanted goto done
    set_returns '0', 'given'
  done:
.end
