/* The vector table, the way to main(), and the two library functions that the compiler calls by itself. */
#include "board.h"

extern uint32_t data_load[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];

void reset(void);
void *memcpy(void *to, const void *from, size_t size);
void *memset(void *to, int value, size_t size);

void *memcpy(void *to, const void *from, size_t size)
{
    put_bytes(to, from, size);
    return to;
}

void *memset(void *to, int value, size_t size)
{
    for (uint8_t *at = to; size > 0; size--)
        *at++ = (uint8_t)value;
    return to;
}

/* A reset also lets go of the motor's pin. */
static void restart(void)
{
    SCB_AIRCR = 0x05FA0004;
    board_halt();
}

void reset(void)
{
    memcpy(data_start, data_load, ADDRESS_OF(data_end) - ADDRESS_OF(data_start));
    memset(bss_start, 0, ADDRESS_OF(bss_end) - ADDRESS_OF(bss_start));
    main();
    restart();
}

/* An image that links no driver for one of these never enables it either. */
void uart_interrupt(void) __attribute__((weak, alias("restart")));
void motor_interrupt(void) __attribute__((weak, alias("restart")));

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*exceptions[15])(void);
    void (*interrupts[IRQ_COUNT])(void);
} VECTORS = {
    .stack = stack_top,
    .exceptions = {reset, restart, restart},
    .interrupts = {[IRQ_RADIO] = radio_interrupt, [IRQ_UART] = uart_interrupt, [IRQ_TIMER2] = motor_interrupt},
};
