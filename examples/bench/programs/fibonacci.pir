# Recursive calls on ints: a Fibonacci number, the slow way.

.sub main :main
    .param pmc argv
    .local int n
    n = 34
    $I0 = elements argv
    if $I0 < 2 goto start
    n = argv[1]
start:
    $I0 = fibonacci(n)
    say $I0
.end

.sub fibonacci
    .param int n
    if n >= 2 goto recurse
    .return (n)
recurse:
    $I0 = n - 1
    $I1 = fibonacci($I0)
    $I0 = n - 2
    $I2 = fibonacci($I0)
    $I1 += $I2
    .return ($I1)
.end
