// Float loops: the steps that the points of a grid take to escape from a Julia set.

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    long size = argc > 1 ? atol(argv[1]) : 600;
    double spacing = 3.0 / size;
    long total = 0;
    for (long row = 0; row < size; row++) {
        for (long column = 0; column < size; column++) {
            double x = column * spacing - 1.5, y = row * spacing - 1.5;
            long steps = 0;
            for (; steps < 200; steps++) {
                double xx = x * x, yy = y * y;
                if (xx + yy > 4.0)
                    break;
                y = y * x * 2.0 + 0.15625;
                x = xx - yy - 0.8125;
            }
            total += steps;
        }
    }
    printf("%ld\n", total);
    return 0;
}
