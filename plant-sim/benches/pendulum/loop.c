/* The pendulum in closed loop, by hand: the simulator's method and tolerance, and nothing else.
 * Prints the processor seconds that RUNS runs of PERIODS periods take, and where the last one ends. */
#include <math.h>
#include <stdio.h>
#include <time.h>

static const double PI = 3.14159265358979323846;

static const double A[6][6] = {
    {1.0 / 5},
    {3.0 / 40, 9.0 / 40},
    {44.0 / 45, -56.0 / 15, 32.0 / 9},
    {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
    {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
    {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
};
static const double E[7] = {
    71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40,
};

static double torque(double speed)
{
    int code = (int)((speed + 4) / 8 * 512);
    return (code < 160 || (code >= 256 && code < 352)) ? 0.5 : -0.5;
}

/* The step is a share of the period, and is carried from one period to the next. */
static void hold(double x[2], double u, double *step)
{
    double v[7] = {x[1]}, a[7] = {sin(x[0]) + u};
    for (double left = 1; left > 0;) {
        double share = *step < left ? *step : left, h = 0.1 * share, angle = 0;
#pragma GCC unroll 6
        for (int s = 0; s < 6; s++) {
            double dx = 0, dv = 0;
            for (int j = 0; j <= s; j++) {
                dx += A[s][j] * v[j];
                dv += A[s][j] * a[j];
            }
            angle = x[0] + h * dx;
            v[s + 1] = x[1] + h * dv;
            a[s + 1] = sin(angle) + u;
        }
        double ex = 0, ev = 0;
        for (int j = 0; j < 7; j++) {
            ex += E[j] * v[j];
            ev += E[j] * a[j];
        }
        ex = fabs(h * ex) / (1e-9 * 2.2 * PI);
        ev = fabs(h * ev) / (1e-9 * 8);
        if (ex > 1 || ev > 1) {
            *step = share / 2;
            continue;
        }
        x[0] = angle;
        x[1] = v[0] = v[6];
        a[0] = a[6];
        left -= share;
        if (ex < 1.0 / 40 && ev < 1.0 / 40 && share == *step && share < 1) {
            *step *= 2;
        }
    }
    x[0] += x[0] > PI ? -2 * PI : x[0] < -PI ? 2 * PI : 0;
}

int main(void)
{
    clock_t began = clock();
    volatile double end = 0;
    for (int run = 0; run < RUNS; run++) {
        double x[2] = {6.0 * run / RUNS - 3, 0.5}, step = 1;
        for (int period = 0; period < PERIODS; period++) {
            hold(x, torque(x[1]), &step);
        }
        end = x[1];
    }
    printf("%f %.17g\n", (double)(clock() - began) / CLOCKS_PER_SEC, end);
    return 0;
}
