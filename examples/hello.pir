# Greets whoever is named on the command line, or else the world.

.sub main :main
    .param pmc args
    .local string name
    name = "world"
    $I0 = elements args
    if $I0 < 2 goto greet
    name = args[1]
  greet:
    print "Hello, "
    print name
    say "!"
.end
