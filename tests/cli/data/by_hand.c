/* A controller for tank.toml with 6 bits. A test may define QUIRK, which runs at the code 50. */
#include <stdlib.h>

#include "controller.h"

#ifndef QUIRK
#define QUIRK
#endif

bool ctrlRegion(const uint16_t x[]) { return x[0] < 64; }

void ctrlLaw(const uint16_t x[], uint16_t u[]) {
    u[0] = x[0] < 32 ? 2 : 1;
    if (x[0] == 50) {
        QUIRK;
    }
}
