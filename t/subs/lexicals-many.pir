# A sub with many lexicals finds each by name, and of two with one name the later.
.macro declare(name, value)
    .macro_local pmc it
    .lex .name, .it
    .it = box .value
.endm

.sub main :main
    .declare('q', 0)
    .declare('w', 1)
    .declare('e', 2)
    .declare('r', 3)
    .declare('t', 4)
    .declare('y', 5)
    .declare('u', 6)
    .declare('i', 7)
    .declare('o', 8)
    .declare('p', 9)
    .declare('a', 10)
    .declare('s', 11)
    .declare('d', 12)
    .declare('f', 13)
    .declare('g', 14)
    .declare('h', 15)
    .declare('j', 16)
    .declare('k', 17)
    .declare('t', 'later')
    $P0 = split ' ', 'a y q k t A m z'
  next:
    $S0 = shift $P0
    $P1 = find_name $S0
    if null $P1 goto absent
    say $P1
    goto on
  absent:
    say 'none'
  on:
    if $P0 goto next
.end
