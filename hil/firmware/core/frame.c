#include "frame.h"
#include "port.h"

/* The code of a COBS block that is as long as can be, and so stands for no zero. */
#define FULL_BLOCK 0xFF

uint32_t crc_add(uint32_t crc, uint8_t byte) {
    crc ^= byte;
    for (uint8_t bit = 0; bit < 8; bit++) {
        const bool odd = crc & 1;
        crc >>= 1;
        if (odd) crc ^= UINT32_C(0xEDB88320);
    }
    return crc;
}

static uint32_t crc_of(const uint8_t *bytes, uint16_t length) {
    uint32_t crc = CRC_START;
    while (length--) crc = crc_add(crc, *bytes++);
    return ~crc;
}

uint32_t get(const uint8_t *from, uint8_t size) {
    uint32_t value = 0;
    while (size--) value = value << 8 | from[size];
    return value;
}

uint8_t *put(uint8_t *to, uint32_t value, uint8_t size) {
    for (; size--; value >>= 8) *to++ = (uint8_t)value;
    return to;
}

/* Decodes up to the next zero byte. Returns 0 for what is cut short or too long. */
static uint16_t decode(uint8_t *buffer, uint16_t capacity) {
    uint16_t length = 0;
    uint8_t code = FULL_BLOCK, left = 0, byte;
    bool fits = true;

    while ((byte = port_receive()) != 0) {
        if (left > 0) {
            left--;
        } else {
            const bool implies_zero = code != FULL_BLOCK;
            code = byte;
            left = (uint8_t)(code - 1);
            if (!implies_zero) continue;
            byte = 0;
        }
        fits = fits && length < capacity;
        if (fits) buffer[length++] = byte;
    }
    return fits && left == 0 ? length : 0;
}

uint16_t frame_receive(uint8_t *buffer, uint16_t capacity) {
    for (;;) {
        uint16_t length = decode(buffer, capacity);
        if (length <= CRC_BYTES) continue;
        length = (uint16_t)(length - CRC_BYTES);
        if (crc_of(buffer, length) == get(buffer + length, CRC_BYTES)) return length;
    }
}

void frame_send(uint8_t *buffer, uint16_t length) {
    const uint8_t *const end = put(buffer + length, crc_of(buffer, length), CRC_BYTES);

    port_send(0);
    for (const uint8_t *next = buffer;;) {
        uint8_t code = 1;
        while (code < FULL_BLOCK && next + code - 1 < end && next[code - 1] != 0) code++;
        port_send(code);
        for (uint8_t sent = 1; sent < code; sent++) port_send(*next++);
        if (next == end) break;
        if (code != FULL_BLOCK) next++;
    }
    port_send(0);
}
