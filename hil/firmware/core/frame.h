/* Frames: a payload and its CRC-32, COBS-encoded, between zero bytes. */
#ifndef QUANTLOOP_FRAME_H
#define QUANTLOOP_FRAME_H

#include <stdint.h>

#define CRC_BYTES 4
#define CRC_START UINT32_C(0xFFFFFFFF)

/* One byte of CRC-32/ISO-HDLC. The result is the complement of the last value. */
uint32_t crc_add(uint32_t crc, uint8_t byte);

/* Little-endian numbers of up to four bytes. `put` returns the place after the number. */
uint32_t get(const uint8_t *from, uint8_t size);
uint8_t *put(uint8_t *to, uint32_t value, uint8_t size);

/* Waits for an undamaged frame that fits, and returns the length of its payload. */
uint16_t frame_receive(uint8_t *buffer, uint16_t capacity);

/* The buffer must have room for the CRC after the payload. */
void frame_send(uint8_t *buffer, uint16_t length);

#endif
