# A command can be read from or written to, and its output stays in order with the program's.
.sub main :main
    $P0 = open "echo out; echo err >&2", '-|'
    $S0 = $P0.'slurp'('')
    close $P0
    print $S0
    $P0 = open "tr a-z A-Z", '|-'
    say $P0, "closed"
    say "before"
    close $P0
    say "after"
    $P0 = open "cat", '|-'
    say $P0, "left open"
.end
