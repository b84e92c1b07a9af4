/* What a board supplies to the core, and what the core gives back. */
#ifndef QUANTLOOP_PORT_H
#define QUANTLOOP_PORT_H

#include <stdbool.h>
#include <stdint.h>

#include "settings.h"

typedef enum { COUNTS_NOTHING, COUNTS_CYCLES, COUNTS_INSTRUCTIONS } port_unit;

typedef struct {
    const char *name; /* up to 32 ASCII characters */
    port_unit unit;
    bool emulated;
    uint32_t clock_hz;
} port_info;

/* Waits for a byte. Lost and damaged bytes need no handling. */
uint8_t port_receive(void);
void port_send(uint8_t byte);

/* These two bracket each call of the controller. The core subtracts their own cost. */
void port_start_count(void);
uint32_t port_stop_count(void);

/* Brackets each batch, which lasts 1/16 s and one more call at most. A port may use it to arm a
 * timer that catches a hang. */
void port_watch(bool on);

/* Serves requests for ever. */
void link_serve(const port_info *info);

typedef enum { LINK_FINE, LINK_HUNG, LINK_CRASHED } link_status;

/* For timer and fault handlers: tells the host in which state the controller failed. The port
 * then restarts the board. */
void link_abandon(link_status why);

#endif
