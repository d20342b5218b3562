// Int arrays: sorts pseudo-random numbers in a heap whose root is at index 1.

#include <stdio.h>
#include <stdlib.h>

static void sift_down(long *items, long hole, long last) {
    long item = items[hole];
    for (long child = hole * 2; child <= last; child = hole * 2) {
        if (child < last && items[child + 1] > items[child])
            child++;
        if (items[child] <= item)
            break;
        items[hole] = items[child];
        hole = child;
    }
    items[hole] = item;
}

int main(int argc, char **argv) {
    long size = argc > 1 ? atol(argv[1]) : 400000;
    long *items = calloc(size + 1, sizeof *items);
    if (!items)
        return 1;
    long seed = 1;
    for (long i = 1; i <= size; i++) {
        seed = seed * 48271 % 2147483647;
        items[i] = seed;
    }

    for (long i = size / 2; i >= 1; i--)
        sift_down(items, i, size);
    for (long i = size; i >= 2; i--) {
        long largest = items[1];
        items[1] = items[i];
        items[i] = largest;
        sift_down(items, 1, i - 1);
    }

    long checksum = 0;
    for (long i = 1; i <= size; i++)
        checksum = (checksum * 31 + items[i]) % 1000000007;
    printf("%ld\n", checksum);
    free(items);
    return 0;
}
