/* Holds the buck converter at 9 bits on a line through 1 A and 5 V, within a limit on current. */
#include "controller.h"

bool ctrlRegion(const uint16_t x[]) {
    return x[0] < 512 && x[1] < 512;
}

void ctrlLaw(const uint16_t x[], uint16_t u[]) {
    const int current = (int)x[0] - 320, voltage = (int)x[1] - 384;
    u[0] = current < 100 && current + 2 * voltage < 0;
}
