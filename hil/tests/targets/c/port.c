/* A port of the firmware to a process, whose UART is its standard input and output. */
#include "port.h"

#include <stdio.h>
#include <stdlib.h>

uint8_t port_receive(void) {
    const int byte = fflush(stdout) == 0 ? getchar() : EOF;
    if (byte == EOF) exit(0);
    return (uint8_t)byte;
}

void port_send(uint8_t byte) {
    putchar(byte);
}

void port_start_count(void) {}

uint32_t port_stop_count(void) {
    return 0;
}

void port_watch(bool on) {
    (void)on;
}

int main(void) {
    const port_info info = {"process", COUNTS_NOTHING, true, 16000000};
    link_serve(&info);
    return 0;
}
