# Single quotes within the string that names a sub are not part of its name.
.sub main :main
    $P0 = get_global 'twice'
    $P0()
    "'twice'"()
    "'"()
.end

.sub "'twice'"
    say 'quoted twice'
.end

.sub "'"
    say 'a quote'
.end
