# Is loaded with the program.
.sub joined
    say 'joined'
.end
