# Float loops: the steps that the points of a grid take to escape the Mandelbrot set.

.const int side = 600
.const int limit = 200

.sub main :main
    .local int total, row, column
next_row:
    column = 0
next_column:
    $N0 = column
    $N0 /= 200.0
    $N0 -= 2.0
    $N1 = row
    $N1 /= 200.0
    $N1 -= 1.5
    $I0 = steps($N0, $N1)
    total += $I0
    inc column
    if column < side goto next_column
    inc row
    if row < side goto next_row
    say total
.end

.sub steps
    .param num x
    .param num y
    .local num re, im, re2, im2
    .local int count
again:
    re2 = re * re
    im2 = im * im
    $N0 = re2 + im2
    if $N0 > 4.0 goto done
    $N0 = 2.0 * re
    $N0 *= im
    im = $N0 + y
    re = re2 - im2
    re += x
    inc count
    if count < limit goto again
done:
    .return (count)
.end
