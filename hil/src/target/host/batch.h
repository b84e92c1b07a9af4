/* Asking the controller about many states in one call. */
#ifndef QUANTLOOP_BATCH_H
#define QUANTLOOP_BATCH_H

#include <stdint.h>

/* A reply is a status, a count of basic blocks (0 unless they are counted), and then u. */
#define REPLY_LEN (2 + INPUT_COUNT)
enum { OUTSIDE, INSIDE, OVERRUN };

/* Keeps `done` at the number of replies written, so that it names the state of a crash. */
__attribute__((visibility("default"))) void quantloop_batch(const uint16_t *codes, uint32_t count,
                                                            uint16_t *replies,
                                                            volatile uint32_t *done);

#endif
