# Two accounts, each a pair of closures that share a balance which nothing else can reach.

.sub main :main
    .local pmc pay_ada, ask_ada, pay_bob, ask_bob
    (pay_ada, ask_ada) = open_account(100)
    (pay_bob, ask_bob) = open_account(5)
    pay_ada(20)
    pay_ada(3)
    pay_bob(1)

    $I0 = ask_ada()
    print "Ada has "
    say $I0
    $I0 = ask_bob()
    print "Bob has "
    say $I0
.end

.sub open_account
    .param pmc balance
    .lex 'balance', balance

    # newclosure ties a copy of an inner sub to this call, and so to this balance.
    .const .Sub deposit = 'deposit'
    .const .Sub enquire = 'enquire'
    $P0 = newclosure deposit
    $P1 = newclosure enquire
    .return ($P0, $P1)
.end

.sub deposit :anon :outer('open_account')
    .param int amount
    $P0 = find_lex 'balance'
    $P0 += amount
.end

.sub enquire :anon :outer('open_account')
    $P0 = find_lex 'balance'
    .return ($P0)
.end
