/* A period chart as a careful user writes it: iterate, then look for a return within a tolerance.
 * Usage: henon_chart SIDE TRANSIENT FILE. Writes each point's period as one byte. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static unsigned char period(double a, double b, long transient) {
    double x = 0, y = 0, x0 = 0, y0 = 0;
    for (long t = -transient; t < 64; t++) {
        if (t == 0)
            x0 = x, y0 = y;
        const double next = 1 - a * x * x + y;
        y = b * x, x = next;
        if (fabs(x) > 1e6)
            return 0;
        if (t >= 0 && fabs(x - x0) + fabs(y - y0) < 1e-8)
            return (unsigned char)(t + 1);
    }
    return 0;
}

int main(int argc, char **argv) {
    if (argc != 4)
        return 2;
    const long side = atol(argv[1]), transient = atol(argv[2]);
    unsigned char *periods = malloc((size_t)(side * side));
    FILE *file = fopen(argv[3], "wb");
    if (!periods || !file)
        return 1;
#pragma omp parallel for schedule(dynamic)
    for (long i = 0; i < side; i++)
        for (long j = 0; j < side; j++)
            periods[i * side + j] =
                period(1.4 * i / (side - 1), -0.3 + 0.6 * j / (side - 1), transient);
    fwrite(periods, 1, (size_t)(side * side), file);
    return fclose(file) != 0;
}
