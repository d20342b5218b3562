# Prints its arguments on one line, with bars between them.
.sub show
    .param pmc values :slurpy
    $S0 = join "|", values
    say $S0
.end
