/* An Uno in simavr, which has no option for a serial port: simavr FIRMWARE.hex DESCRIPTOR */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_hex.h>

/* Tells the firmware that it is emulated. */
#define GPIOR2 0x4B
#define SIMAVR_MARK 0xE5

/* As far as a 16-bit word address reaches. */
#define ADDRESSABLE 0x20000

static void on_output(avr_irq_t *irq, uint32_t byte, void *to_host) {
    (void)irq;
    putc((int)byte, to_host);
}

/* Emulated time need not keep pace with the clock. */
static void skip_sleep(avr_t *avr, avr_cycle_count_t cycles) {
    (void)avr;
    (void)cycles;
}

/* simavr reports a wild access and then makes it all the same. */
static uint8_t *widen(uint8_t *memory, size_t size) {
    uint8_t *wide = calloc(ADDRESSABLE, 1);
    if (!wide) exit(EXIT_FAILURE);
    return memcpy(wide, memory, size);
}

static avr_t *load(const char *path) {
    uint32_t size, start;
    uint8_t *code = read_ihex_file(path, &size, &start);
    avr_t *avr = avr_make_mcu_by_name("atmega328p");

    if (!code || !avr || avr_init(avr) != 0) return NULL;
    avr_loadcode(avr, code, size, start);
    avr->codeend = avr->flashend;
    avr->flash = widen(avr->flash, avr->flashend + 1u);
    avr->data = widen(avr->data, avr->ramend + 1u);
    avr->data[GPIOR2] = SIMAVR_MARK;
    avr->frequency = 16000000;
    avr->sleep = skip_sleep;
    avr->log = LOG_NONE;
    return avr;
}

int main(int argc, char **argv) {
    avr_t *avr = argc == 3 ? load(argv[1]) : NULL;
    FILE *from_host = avr ? fdopen(atoi(argv[2]), "r") : NULL;
    FILE *to_host = avr ? fdopen(atoi(argv[2]), "w") : NULL;
    uint32_t no_flags = 0;
    avr_irq_t *uart;

    if (!from_host || !to_host) {
        fputs("cannot load the firmware or open the serial port\n", stderr);
        return EXIT_FAILURE;
    }
    setvbuf(to_host, NULL, _IOFBF, BUFSIZ);
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
    uart = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), 0);
    avr_irq_register_notify(uart + UART_IRQ_OUTPUT, on_output, to_host);

    for (int state; (state = avr_run(avr)) != cpu_Done;) {
        if (state == cpu_Crashed) {
            /* The firmware reports an arrival at address 0 as the controller's crash. */
            avr->pc = 0;
            avr->state = cpu_Running;
        } else if (state == cpu_Sleeping && !avr->cycle_timers.timer &&
                   !avr_has_pending_interrupts(avr)) {
            /* Only a byte can wake it now. */
            const int byte = fflush(to_host) == 0 ? getc(from_host) : EOF;
            if (byte == EOF) return EXIT_SUCCESS;
            avr_raise_irq(uart + UART_IRQ_INPUT, (uint32_t)byte);
        }
    }
    fputs("the firmware went to sleep with interrupts off\n", stderr);
    return EXIT_FAILURE;
}
