/* The serial port at 1 Mbaud, 8N1. The chip has no DMA for it, so an interrupt moves each byte. */
#include "board.h"

enum {
    OUT_SIZE = 2048, /* 20 ms of the line's time. Both sizes are powers of two. */
    IN_SIZE = 256,
    BAUD_1M = 0x10000000,
    ENABLED = 4,
    INTERRUPT_ON_RXDRDY = 1 << 2,
    INTERRUPT_ON_TXDRDY = 1 << 7,
};

static volatile uint8_t out[OUT_SIZE], in[IN_SIZE];
static volatile uint32_t out_queued, out_sent, in_queued, in_taken;
static volatile bool transmitting;

void uart_start(void)
{
    pin_write(PIN_UART_TX, true);
    GPIO_PIN_CNF(PIN_UART_TX) = PIN_OUTPUT;
    GPIO_PIN_CNF(PIN_UART_RX) = PIN_INPUT | PIN_PULL_UP;
    UART_PSELTXD = PIN_UART_TX;
    UART_PSELRXD = PIN_UART_RX;
    UART_BAUDRATE = BAUD_1M;
    UART_ENABLE = ENABLED;
    UART_INTENSET = INTERRUPT_ON_RXDRDY | INTERRUPT_ON_TXDRDY;
    UART_STARTRX = 1;
    UART_STARTTX = 1;
    NVIC_ISER = 1u << IRQ_UART;
}

static void send_next(void)
{
    transmitting = out_sent != out_queued;
    if (transmitting)
        UART_TXD = out[out_sent++ % OUT_SIZE];
}

void uart_interrupt(void)
{
    if (UART_EVENT_TXDRDY) {
        UART_EVENT_TXDRDY = 0;
        send_next();
    }
    while (UART_EVENT_RXDRDY) {
        UART_EVENT_RXDRDY = 0;
        uint8_t byte = (uint8_t)UART_RXD;
        if (in_queued - in_taken < IN_SIZE)
            in[in_queued++ % IN_SIZE] = byte;
    }
}

bool hal_serial_write(Board *board, const uint8_t *bytes, size_t size)
{
    (void)board;
    uint32_t end = out_queued;
    if (size > OUT_SIZE - (end - out_sent))
        return false;
    while (size-- > 0)
        out[end++ % OUT_SIZE] = *bytes++;
    interrupts_off();
    out_queued = end;
    if (!transmitting)
        send_next();
    interrupts_on();
    return true;
}

bool hal_serial_read(Board *board, uint8_t *byte)
{
    (void)board;
    if (in_taken == in_queued)
        return false;
    *byte = in[in_taken % IN_SIZE];
    in_taken++;
    return true;
}
