# runinterp runs code with registers of its own, and its `end` does not end the program.
.sub main :main
    I0 = 5
    $P0 = new 'ParrotInterpreter'
    runinterp $P0, apart
    say I0
    end
  apart:
    inc I0
    say I0
    end
.end
