#include "batch.h"
#include "controller.h"

#include <string.h>

#ifdef COUNT_BLOCKS
static uint16_t blocks;

/* With -fsanitize-coverage=trace-pc, each basic block of the controller calls this. */
void __sanitizer_cov_trace_pc(void);
void __sanitizer_cov_trace_pc(void) {
    if (blocks < UINT16_MAX) blocks++;
}
#endif

static uint16_t ask(const uint16_t *codes, uint16_t *inputs) {
    uint16_t x[STATE_COUNT + SLACK] = {0};
    uint16_t u[INPUT_COUNT + SLACK];
    unsigned touched = 0;

    memcpy(x, codes, STATE_COUNT * sizeof *x);
    if (!QUANTLOOP_REGION(x)) return OUTSIDE;
    for (int i = 0; i < INPUT_COUNT + SLACK; i++) u[i] = UNWRITTEN;
    QUANTLOOP_LAW(x, u);
    memcpy(inputs, u, INPUT_COUNT * sizeof *u);
    for (int i = INPUT_COUNT; i < INPUT_COUNT + SLACK; i++) touched |= u[i] != UNWRITTEN;
    return touched ? OVERRUN : INSIDE;
}

void quantloop_batch(const uint16_t *codes, uint32_t count, uint16_t *replies,
                     volatile uint32_t *done) {
    for (uint32_t i = 0; i < count; i++, codes += STATE_COUNT, replies += REPLY_LEN) {
        replies[0] = ask(codes, replies + 2);
#ifdef COUNT_BLOCKS
        replies[1] = blocks;
        blocks = 0;
#endif
        *done = i + 1;
    }
}
