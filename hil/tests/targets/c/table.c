/* A controller for a grid of 40 by 24 cells, with inputs of 3 and 2 values. A test may define
 * QUIRK, which runs in the state (17, 5). */
#include "controller.h"

#ifndef QUIRK
#define QUIRK
#endif

static const uint8_t table[8] = {0, 2, 1, 1, 0, 2, 2, 1};

bool ctrlRegion(const uint16_t x[]) {
    return x[0] < 40 && x[1] < 24 && x[0] != x[1];
}

void ctrlLaw(const uint16_t x[], uint16_t u[]) {
    u[0] = table[(x[0] + 3 * x[1]) % 8];
    u[1] = x[0] > x[1];
    if (x[0] == 17 && x[1] == 5) {
        QUIRK;
    }
}
