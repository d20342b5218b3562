# A closure that is made outside its :outer sub sees the lexicals of the sub that made it, whatever earlier closures saw.
.sub main :main
    .lex 'place', $P0
    $P0 = box 'main'
    $P1 = get_global 'usual_greeting'
    set_global 'greet', $P1
    $P1 = between()
    $P1()
    $P1 = stranger()
    $P1()
.end

.sub between :outer('main')
    .const 'Sub' body = 'inner'
    $P0 = newclosure body
    .return ($P0)
.end

.sub stranger :outer('main')
    .lex 'place', $P1
    $P1 = box 'stranger'
    .lex 'greet', $P2
    $P2 = get_global 'other_greeting'
    .const 'Sub' body = 'inner'
    $P0 = newclosure body
    .return ($P0)
.end

.sub inner :outer('between')
    greet()
    $P0 = find_lex 'place'
    say $P0
.end

.sub usual_greeting
    print 'hello, '
.end

.sub other_greeting
    print 'welcome, '
.end
