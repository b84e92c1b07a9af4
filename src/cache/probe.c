/* The least that passes for a controller. Compiling it shows which compiler is in use. */
#include <stdbool.h>
#include <stdint.h>

bool ctrlRegion(const uint16_t x[]) { return x[0] == 0u; }

void ctrlLaw(const uint16_t x[], uint16_t u[]) { u[0] = x[0]; }
