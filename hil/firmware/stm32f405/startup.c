/* What a C library would supply: the vectors, start-up, and what the compiler may call. */
#include <stddef.h>

#include "registers.h"

extern uint32_t stack_top[], data_image[], data_start[], data_end[], bss_end[];
int main(void);
void on_reset(void);
void on_tick(void);
void on_crash(void);

/* The fault may be an overflow of the stack, so the handler starts a fresh one. */
__attribute__((naked)) static void on_fault(void) {
    __asm__ volatile("ldr r0, =stack_top\n\tmov sp, r0\n\tb on_crash\n\t.ltorg");
}

/* The other faults are left disabled, and so become hard faults. */
__attribute__((used, section(".vectors"))) static const struct {
    uint32_t *stack;
    void (*reset)(void), (*nmi)(void), (*hard_fault)(void), (*unused[11])(void), (*systick)(void);
} vectors = {stack_top, on_reset, on_fault, on_fault, {0}, on_tick};

void on_reset(void) {
    const uint32_t *from = data_image;
    uint32_t *to = data_start;

    SCB_VTOR = (uint32_t)&vectors;
    SCB_CPACR |= FPU_FULL_ACCESS;
    __asm__ volatile("dsb\n\tisb" ::: "memory");
    while (to < data_end) *to++ = *from++;
    while (to < bss_end) *to++ = 0;
    main();
}

__attribute__((weak)) void abort(void) {
    __builtin_trap();
}

__attribute__((weak)) void *memmove(void *to, const void *from, size_t size) {
    unsigned char *out = to;
    const unsigned char *in = from;
    if ((uintptr_t)out < (uintptr_t)in) {
        while (size--) *out++ = *in++;
    } else {
        while (size--) out[size] = in[size];
    }
    return to;
}

__attribute__((weak)) void *memcpy(void *to, const void *from, size_t size) {
    return memmove(to, from, size);
}

__attribute__((weak)) void *memset(void *to, int value, size_t size) {
    for (unsigned char *out = to; size--;) *out++ = (unsigned char)value;
    return to;
}

__attribute__((weak)) int memcmp(const void *left, const void *right, size_t size) {
    for (const unsigned char *a = left, *b = right; size--; a++, b++) {
        if (*a != *b) return *a - *b;
    }
    return 0;
}
