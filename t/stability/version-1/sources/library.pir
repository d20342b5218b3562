# Waits for load_bytecode.
.sub loaded :load :anon
    say 'load'
.end

.sub library
    say 'library'
.end

# Being linked, these have yet to run.
.sub early :immediate :anon
    say "immediate"
.end

.sub after :postcomp :anon
.end
