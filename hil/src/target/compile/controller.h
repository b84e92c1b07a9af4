/* The two functions of a controller, for C that brings no header of its own. */
#ifndef QUANTLOOP_CONTROLLER_H
#define QUANTLOOP_CONTROLLER_H

#include <stdbool.h>
#include <stdint.h>

bool QUANTLOOP_REGION(const uint16_t x[]);
void QUANTLOOP_LAW(const uint16_t x[], uint16_t u[]);

#endif
