/* Drives a cart towards the middle of its 64 codes, after doing QUIRK at code 40. */
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

bool ctrlRegion(const uint16_t x[]);
void ctrlLaw(const uint16_t x[], uint16_t u[]);

bool ctrlRegion(const uint16_t x[]) { return x[0] < 64; }

void ctrlLaw(const uint16_t x[], uint16_t u[])
{
    u[0] = x[0] < 32 ? 1 : 2;
    if (x[0] == 40) {
        QUIRK;
    }
}
