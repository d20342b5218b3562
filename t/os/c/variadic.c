#include <stdarg.h>

double sum(int count, ...) {
    double total = 0;
    va_list terms;
    va_start(terms, count);
    while (count-- > 0) total += va_arg(terms, double);
    va_end(terms);
    return total;
}

/* The C library's function of this name is variadic, and this one is not. */
float warn(int times, float number) { return times * number; }
