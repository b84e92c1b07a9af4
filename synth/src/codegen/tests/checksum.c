/* Prints a checksum of what a controller of two states returns in every cell, on the host or on AVR. */
#include "controller.h"

#ifdef __AVR__
#include <avr/io.h>

static void print(char letter)
{
    UCSR0B = 1 << TXEN0;
    while (!(UCSR0A & 1 << UDRE0)) {
    }
    UDR0 = (uint8_t)letter;
}
#else
#include <stdio.h>

static void print(char letter)
{
    putchar(letter);
}
#endif

int main(void)
{
    uint16_t x[CTRL_STATES], u[CTRL_INPUTS];
    uint32_t sum = 0;
    for (x[1] = 0; x[1] < CTRL_CELLS_1; x[1]++) {
        for (x[0] = 0; x[0] < CTRL_CELLS_0; x[0]++) {
            sum = sum * 31u + ctrlRegion(x);
            ctrlLaw(x, u);
            for (unsigned input = 0; input < CTRL_INPUTS; input++) {
                sum = sum * 31u + u[input];
            }
        }
    }
    for (const char *letter = "sum "; *letter; letter++) {
        print(*letter);
    }
    for (int shift = 28; shift >= 0; shift -= 4) {
        print("0123456789abcdef"[sum >> shift & 15u]);
    }
    print('\n');
#ifdef __AVR__
    /* Sleeping with interrupts off ends the emulation. */
    __asm__ volatile("cli\n\tsleep");
#endif
    return 0;
}
