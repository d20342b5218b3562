// Recursive calls with several float arguments: the area under a curve, by bisection.

#include <stdio.h>
#include <stdlib.h>

static double curve(double x) {
    return 4.0 / (x * x + 1.0);
}

static double area(double left, double right, double at_left, double at_right, long depth) {
    if (depth <= 0)
        return (right - left) * (at_left + at_right) * 0.5;
    double middle = (left + right) * 0.5;
    double at_middle = curve(middle);
    return area(left, middle, at_left, at_middle, depth - 1) +
           area(middle, right, at_middle, at_right, depth - 1);
}

int main(int argc, char **argv) {
    long levels = argc > 1 ? atol(argv[1]) : 22;
    printf("%.15f\n", area(0.0, 1.0, curve(0.0), curve(1.0), levels));
    return 0;
}
