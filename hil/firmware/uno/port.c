/* Arduino Uno: an ATmega328P at 16 MHz, with USART0 on the USB bridge. */
#include "port.h"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>

#define CLOCK_HZ UINT32_C(16000000)

/* Every reset clears GPIOR0 and a stray jump does not, so it tells a crash from a reset. */
#define COUNTING GPIOR0

/* What simavr.c leaves in GPIOR2, where silicon has zero. */
#define SIMAVR_MARK 0xE5

#define SERIAL_ON (_BV(RXEN0) | _BV(TXEN0))

static volatile uint8_t overflows;

/* The two UART interrupts serve only to end a sleep. */
ISR(USART_RX_vect) {
    UCSR0B = SERIAL_ON;
}
ISR(USART_UDRE_vect, ISR_ALIASOF(USART_RX_vect));

/* Leaves interrupts off. One that is pending at `sei` is taken after the next instruction, so the
 * sleep cannot miss it. */
static void await(uint8_t flag, uint8_t interrupt) {
    while (!(UCSR0A & flag)) {
        UCSR0B = SERIAL_ON | interrupt;
        sei();
        sleep_cpu();
        cli();
    }
    UCSR0B = SERIAL_ON;
}

uint8_t port_receive(void) {
    await(_BV(RXC0), _BV(RXCIE0));
    return UDR0;
}

void port_send(uint8_t byte) {
    await(_BV(UDRE0), _BV(UDRIE0));
    UDR0 = byte;
}

void port_start_count(void) {
    COUNTING = 1;
    overflows = 0;
    TCNT1 = 0;
    sei();
    TCCR1B = _BV(CS10);
}

uint32_t port_stop_count(void) {
    uint16_t low;

    cli();
    low = TCNT1;
    TCCR1B = 0;
    COUNTING = 0;
    if (TIFR1 & _BV(TOV1)) {
        /* An overflow that the interrupt has not seen counts if it came before the reading. */
        if (low < 0x8000) overflows++;
        TIFR1 = _BV(TOV1);
    }
    return (uint32_t)overflows << 16 | low;
}

/* Timer 1 watches each call by itself. */
void port_watch(bool on) {
    (void)on;
}

static void give_up(link_status why) {
    (void)port_stop_count();
    link_abandon(why);
    __asm__ volatile("jmp 0");
}

__attribute__((used)) static void on_hang(void) {
    give_up(LINK_HUNG);
}

/* 255 overflows take 1.04 s. A call here would make every overflow save a dozen registers, on the
 * controller's time. */
ISR(TIMER1_OVF_vect) {
    if (++overflows == UINT8_MAX) __asm__ volatile("jmp on_hang");
}

/* Runs at address 0, once there is a stack but before the variables are wiped. A null pointer,
 * a smashed stack and an unexpected interrupt all tend to lead there. */
__attribute__((naked, used, section(".init3"))) static void on_start(void) {
    if (COUNTING) give_up(LINK_CRASHED);
}

/* Runs in `exit` and `abort`, which would otherwise stop the chip in silence. */
__attribute__((naked, used, section(".fini8"))) static void on_exit(void) {
    __asm__ volatile("cli\n\tjmp 0");
}

int main(void) {
    port_info info = {"uno", COUNTS_CYCLES, GPIOR2 == SIMAVR_MARK, CLOCK_HZ};

    /* The bootloader leaves by a watchdog reset, after which the watchdog stays on until WDRF is
     * cleared. */
    MCUSR = 0;
    wdt_disable();

    /* The pull-up keeps an unconnected RX quiet. Double speed halves the error at 115200 baud. */
    PORTD |= _BV(PORTD0);
    UCSR0A = _BV(U2X0);
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UBRR0 = BAUD_DIVISOR - 1;
    UCSR0B = SERIAL_ON;

    TCCR1A = 0;
    TIMSK1 = _BV(TOIE1);
    SMCR = _BV(SE); /* idle mode, in which the UART runs */
    link_serve(&info);
    return 0;
}
