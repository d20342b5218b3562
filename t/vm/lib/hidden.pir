.sub found :load
    say "found"
.end
