/* The board's side of the protocol. It remembers nothing from one request to the next, so a
 * repeated request or a reset does no harm. */
#include "controller.h"
#include "frame.h"
#include "port.h"

#define VERSION 1
enum { HELLO = 1, STEP = 2, SWEEP = 3, REPLY = 0x80 };

/* The answers that are no action's number. */
#define OUTSIDE 0xFFFFu
#define INVALID 0xFFFEu

/* The room for the states of one request. */
#ifndef BODY_BYTES
#define BODY_BYTES 256
#endif
#define HEADER_BYTES 5
#define SUMMARY_BYTES 17
#define SWEEP_BYTES 6
#define STATE_BYTES (2 * STATE_COUNT)
#define MOST_NAME_BYTES 32

/* Roughly what the core itself spends on a state, in the port's unit. */
#define OWN_COST 500u

/* A reply overwrites its request: an answer is never longer than its state. */
static uint8_t buffer[HEADER_BYTES + BODY_BYTES + SUMMARY_BYTES + CRC_BYTES];
static uint8_t *const body = buffer + HEADER_BYTES;

static const port_info *board;
static uint32_t counting_cost;
static volatile bool in_controller;

static struct {
    uint16_t done, slowest;
    uint32_t least, most, total, crc;
} batch;

static void reply(const uint8_t *end) {
    buffer[0] |= REPLY;
    frame_send(buffer, (uint16_t)(end - buffer));
}

static void hello(void) {
    static const uint32_t hashes[] = {CONTROLLER_HASH, QUANTISATION_HASH};
    uint8_t *end = body;

    *end++ = VERSION;
    *end++ = (uint8_t)board->unit;
    *end++ = board->emulated;
    end = put(end, board->clock_hz, 4);
    end = put(end, BODY_BYTES / STATE_BYTES, 2);
    for (uint8_t i = 0; i < 4; i++) end = put(end, hashes[i], 4);
    for (uint8_t i = 0; i < MOST_NAME_BYTES && board->name[i]; i++) {
        *end++ = (uint8_t)board->name[i];
    }
    reply(end);
}

static void finish_batch(link_status status) {
    uint8_t *end = buffer[0] == STEP ? body + 2 * batch.done : put(body, ~batch.crc, CRC_BYTES);

    port_watch(false);
    *end++ = (uint8_t)status;
    end = put(end, batch.done, 2);
    end = put(end, batch.slowest, 2);
    end = put(end, batch.least, 4);
    end = put(end, batch.most, 4);
    reply(put(end, batch.total, 4));
}

void link_abandon(link_status why) {
    if (!in_controller) return;
    in_controller = false;
    finish_batch(why);
    /* These push the frame's last byte out of the UART before the restart. */
    port_send(0);
    port_send(0);
}

static void start_batch(void) {
    batch.done = batch.slowest = 0;
    batch.most = batch.total = 0;
    batch.least = UINT32_MAX;
    batch.crc = CRC_START;
    port_watch(true);
}

/* A batch is cut short after 1/16 s, so that the host's deadlines hold for a slow controller. */
static bool has_time(void) {
    return batch.total + (uint32_t)batch.done * OWN_COST <= board->clock_hz / 16;
}

static void record(uint32_t count) {
    count = count > counting_cost ? count - counting_cost : 0;
    if (count < batch.least) batch.least = count;
    if (count > batch.most) {
        batch.most = count;
        batch.slowest = batch.done;
    }
    batch.total += count;
    batch.done++;
}

static uint16_t action_number(const uint16_t u[]) {
    static const uint16_t value_counts[INPUT_COUNT] = {VALUE_COUNTS};
    uint16_t number = 0;

    for (uint16_t i = 0; i < INPUT_COUNT; i++) {
        if (u[i] >= value_counts[i]) return INVALID;
        number = (uint16_t)(number * value_counts[i] + u[i]);
    }
    for (uint16_t i = INPUT_COUNT; i < INPUT_COUNT + SLACK; i++) {
        if (u[i] != UNWRITTEN) return INVALID;
    }
    return number;
}

static uint16_t ask(const uint16_t x[]) {
    static uint16_t u[INPUT_COUNT + SLACK];
    uint32_t count;
    bool inside;

    for (uint16_t i = 0; i < INPUT_COUNT + SLACK; i++) u[i] = UNWRITTEN;
    in_controller = true;
    port_start_count();
    inside = QUANTLOOP_REGION(x);
    if (inside) QUANTLOOP_LAW(x, u);
    count = port_stop_count();
    in_controller = false;
    record(count);
    return inside ? action_number(u) : OUTSIDE;
}

static void step(uint16_t count) {
    const uint8_t *next = body;
    uint8_t *answer = body;
    uint16_t x[STATE_COUNT];

    start_batch();
    while (batch.done < count && has_time()) {
        for (uint16_t i = 0; i < STATE_COUNT; i++, next += 2) x[i] = (uint16_t)get(next, 2);
        answer = put(answer, ask(x), 2);
    }
    finish_batch(LINK_FINE);
}

static void sweep(uint32_t first, uint16_t count) {
    static const uint32_t cell_counts[STATE_COUNT] = {CELL_COUNTS};
    uint16_t x[STATE_COUNT];

    for (uint16_t i = 0; i < STATE_COUNT; i++) {
        x[i] = (uint16_t)(first % cell_counts[i]);
        first /= cell_counts[i];
    }
    start_batch();
    while (batch.done < count && has_time()) {
        const uint16_t answer = ask(x);
        batch.crc = crc_add(crc_add(batch.crc, (uint8_t)answer), (uint8_t)(answer >> 8));
        for (uint16_t i = 0; i < STATE_COUNT; i++) {
            if (x[i]++ < cell_counts[i] - 1) break;
            x[i] = 0;
        }
    }
    finish_batch(LINK_FINE);
}

void link_serve(const port_info *info) {
    board = info;
    /* The second time, caches are warm. */
    for (uint8_t i = 0; i < 2; i++) {
        port_start_count();
        counting_cost = port_stop_count();
    }
    for (;;) {
        uint16_t length = frame_receive(buffer, HEADER_BYTES + BODY_BYTES + CRC_BYTES);
        if (length < HEADER_BYTES) continue;
        length = (uint16_t)(length - HEADER_BYTES);
        if (buffer[0] == HELLO) {
            hello();
        } else if (buffer[0] == STEP && length % STATE_BYTES == 0) {
            step(length / STATE_BYTES);
        } else if (buffer[0] == SWEEP && length == SWEEP_BYTES) {
            sweep(get(body, 4), (uint16_t)get(body + 4, 2));
        }
    }
}
