/* STM32F405 at 168 MHz from its internal oscillator, so that no crystal is assumed. USART1 is on
 * PB6 (TX) and PB7 (RX): on many boards PA9 senses USB power. */
#include "port.h"
#include "registers.h"

#define OSCILLATOR_HZ UINT32_C(16000000)
#define CLOCK_HZ UINT32_C(168000000)
#define TX_PIN 6
#define RX_PIN 7

static port_info info = {"stm32f405", COUNTS_CYCLES, false, CLOCK_HZ};
static const volatile uint32_t *counter = &DWT_CYCCNT;
static uint32_t started;
/* Under QEMU an instruction takes two to this power of counts. */
static uint32_t count_shift;
static uint32_t periods_left;

/* QEMU has no clock tree, so no wait may be endless. */
static bool becomes_set(const volatile uint32_t *address, uint32_t flag) {
    for (uint32_t tries = 0; tries < 20000; tries++) {
        if (*address & flag) return true;
    }
    return false;
}

/* The regulator comes out of reset in the scale that 168 MHz needs. */
static bool start_pll(void) {
    RCC_PLLCFGR = (RCC_PLLCFGR & ~PLLCFGR_FIELDS) | PLLM(8) | PLLN(168) | PLLP(2) | PLLQ(7);
    RCC_CR |= PLLON;
    if (!becomes_set(&RCC_CR, PLLRDY)) return false;
    FLASH_ACR = FIVE_WAIT_STATES | PRFTEN | ICEN | DCEN;
    if (!becomes_set(&FLASH_ACR, FIVE_WAIT_STATES)) return false;
    RCC_CFGR = PPRE1_BY_4 | PPRE2_BY_2;
    (void)RCC_CFGR;
    RCC_CFGR |= SW_PLL;
    return becomes_set(&RCC_CFGR, SWS_PLL);
}

/* Reading back gives a peripheral the two cycles that it needs after its clock starts. */
static void start_clock(volatile uint32_t *enables, uint32_t peripheral) {
    *enables |= peripheral;
    (void)*enables;
}

static void start_uart(uint32_t divisor) {
    start_clock(&RCC_AHB1ENR, GPIOBEN);
    start_clock(&RCC_APB2ENR, USART1EN);
    GPIOB_AFRL |= AF7(TX_PIN) | AF7(RX_PIN);
    GPIOB_PUPDR |= PULL_UP(TX_PIN) | PULL_UP(RX_PIN);
    GPIOB_MODER |= ALTERNATE(TX_PIN) | ALTERNATE(RX_PIN);
    USART1_BRR = divisor;
    USART1_CR1 = UE | TE | RE | RXNEIE;
}

/* The interrupt is never taken: pending while masked, it ends the sleep. Reading SR and then DR
 * clears an overrun too. */
uint8_t port_receive(void) {
    __asm__ volatile("cpsid i" ::: "memory");
    NVIC_ISER1 = USART1_IRQ;
    while (!(USART1_SR & (RXNE | ORE))) {
        __asm__ volatile("dsb\n\twfi" ::: "memory");
        NVIC_ICPR1 = USART1_IRQ;
    }
    NVIC_ICER1 = USART1_IRQ;
    __asm__ volatile("dsb\n\tisb\n\tcpsie i" ::: "memory");
    return (uint8_t)USART1_DR;
}

void port_send(uint8_t byte) {
    while (!(USART1_SR & TXE)) {}
    USART1_DR = byte;
}

void port_start_count(void) {
    started = *counter;
}

uint32_t port_stop_count(void) {
    return (*counter - started) >> count_shift;
}

/* SysTick, at an eighth of the clock, runs out after 0.8 s. Where time is the wall clock's, a busy
 * host can stall the emulator for that long. */
void port_watch(bool on) {
    periods_left = info.unit == COUNTS_NOTHING ? 6 : 1;
    SYST_RVR = BIT(24) - 1;
    SYST_CVR = 0;
    SYST_CSR = on ? SYST_ENABLE | SYST_TICKINT : 0;
}

/* Each round is two instructions. */
__attribute__((noinline)) static uint32_t count_rounds(uint32_t rounds) {
    port_start_count();
    __asm__ volatile("1: subs %0, #1\n\tbne 1b" : "+r"(rounds) : : "cc", "memory");
    return port_stop_count();
}

static bool counts_instructions(void) {
    const uint32_t base = count_rounds(1);
    return count_rounds(1001) - base == 2000 && count_rounds(4001) - base == 8000;
}

/* QEMU's cycle counter stands still. Its TIM2 counts nanoseconds, and with -icount every
 * instruction takes the same power of two of them. */
static void start_counter(void) {
    DEMCR |= TRCENA;
    DWT_CTRL |= CYCCNTENA;
    if (count_rounds(100) != 0) return;

    start_clock(&RCC_APB1ENR, TIM2EN);
    TIM2_CR1 = CEN;
    counter = &TIM2_CNT;
    info.emulated = true;
    info.unit = COUNTS_INSTRUCTIONS;
    for (count_shift = 0; count_shift <= 10; count_shift++) {
        if (counts_instructions()) return;
    }
    count_shift = 0;
    info.unit = COUNTS_NOTHING;
}

__attribute__((noreturn)) static void give_up(link_status why) {
    link_abandon(why);
    __asm__ volatile("dsb" ::: "memory");
    SCB_AIRCR = SYSRESETREQ;
    for (;;) {}
}

void on_tick(void) {
    if (--periods_left == 0) give_up(LINK_HUNG);
}

void on_crash(void) {
    give_up(LINK_CRASHED);
}

int main(void) {
    const bool fast = start_pll();

    DBGMCU_CR |= DBG_SLEEP; /* lets a probe attach during the sleep */
    start_counter();
    if (!fast && !info.emulated) info.clock_hz = OSCILLATOR_HZ;
    start_uart(fast ? BAUD_DIVISOR : (OSCILLATOR_HZ + BAUD / 2) / BAUD);
    link_serve(&info);
    return 0;
}
