# Its outer sub is one that is running when it is loaded.
.sub nested :outer('the scope')
    $P0 = find_lex 'shared'
    say $P0
.end
