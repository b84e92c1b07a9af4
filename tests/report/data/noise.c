/* A law that no image can compress. Its static data rules out a proof, which would take long. */
#include "controller.h"

static volatile uint32_t multiplier = 0x9E3779B1u;

bool ctrlRegion(const uint16_t x[]) { return x[0] < 4096 && x[1] < 4096; }

void ctrlLaw(const uint16_t x[], uint16_t u[]) {
    uint32_t hash = ((uint32_t)x[0] << 12 | x[1]) * multiplier;
    hash = (hash ^ hash >> 15) * multiplier;
    hash ^= hash >> 13;
    u[0] = (uint16_t)(hash % 11);
    u[1] = (uint16_t)(hash / 11 % 11);
}
