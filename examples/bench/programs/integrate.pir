# Recursive calls with several float arguments: the area under a curve, by bisection.

.sub main :main
    .param pmc argv
    .local int levels
    levels = 22
    $I0 = elements argv
    if $I0 < 2 goto start
    levels = argv[1]
start:
    $N0 = curve(0.0)
    $N1 = curve(1.0)
    $N2 = area(0.0, 1.0, $N0, $N1, levels)
    $P0 = new 'ResizablePMCArray'
    push $P0, $N2
    $S0 = sprintf "%.15f", $P0
    say $S0
.end

.sub curve
    .param num x
    $N0 = x * x
    $N0 += 1.0
    $N0 = 4.0 / $N0
    .return ($N0)
.end

.sub area
    .param num left
    .param num right
    .param num at_left
    .param num at_right
    .param int depth
    if depth > 0 goto bisect
    $N0 = right - left
    $N1 = at_left + at_right
    $N0 *= $N1
    $N0 *= 0.5
    .return ($N0)
bisect:
    .local num middle, at_middle
    middle = left + right
    middle *= 0.5
    at_middle = curve(middle)
    dec depth
    $N0 = area(left, middle, at_left, at_middle, depth)
    $N1 = area(middle, right, at_middle, at_right, depth)
    $N0 += $N1
    .return ($N0)
.end
