// Nested float arrays: heat spreads over a square plate from one hot edge.

#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 256 };

// Sets each inner cell of the target to the mean of its neighbours in the source.
static void diffuse(double source[SIDE][SIDE], double target[SIDE][SIDE]) {
    for (int i = 1; i < SIDE - 1; i++)
        for (int j = 1; j < SIDE - 1; j++)
            target[i][j] = (source[i - 1][j] + source[i + 1][j] + source[i][j - 1] + source[i][j + 1]) * 0.25;
}

int main(int argc, char **argv) {
    long steps = argc > 1 ? atol(argv[1]) : 200;
    static double plates[2][SIDE][SIDE];
    for (int j = 0; j < SIDE; j++)
        plates[0][0][j] = plates[1][0][j] = 100.0;

    int current = 0;
    for (long step = 0; step < steps; step++) {
        diffuse(plates[current], plates[1 - current]);
        current = 1 - current;
    }

    double total = 0.0;
    for (int i = 0; i < SIDE; i++)
        total += plates[current][i][10];
    printf("%.9f\n", total);
    return 0;
}
