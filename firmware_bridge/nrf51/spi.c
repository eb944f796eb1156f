/* SPI to the DW1000, and its reset line. */
#include "board.h"

/* The DW1000 takes at most 3 MHz while it runs from its crystal, as it does during set-up. */
enum { FREQUENCY_2M = 0x20000000, MODE_0_HIGH_BIT_FIRST = 0 };

void spi_start(void)
{
    pin_write(PIN_SPI_CS, true);
    GPIO_PIN_CNF(PIN_SPI_CS) = GPIO_PIN_CNF(PIN_SPI_SCK) = GPIO_PIN_CNF(PIN_SPI_MOSI) = PIN_OUTPUT;
    GPIO_PIN_CNF(PIN_SPI_MISO) = PIN_INPUT | PIN_PULL_DOWN;
    GPIO_PIN_CNF(PIN_DW1000_RESET) = PIN_OUTPUT | PIN_OPEN_DRAIN; /* it must never be driven high */
    SPI_PSELSCK = PIN_SPI_SCK;
    SPI_PSELMOSI = PIN_SPI_MOSI;
    SPI_PSELMISO = PIN_SPI_MISO;
    SPI_FREQUENCY = FREQUENCY_2M;
    SPI_CONFIG = MODE_0_HIGH_BIT_FIRST;
    SPI_ENABLE = 1;
}

/* The master makes the clock, so no slave can make this wait for ever. */
static uint8_t exchange(uint8_t byte)
{
    SPI_TXD = byte;
    while (!SPI_EVENT_READY) {
    }
    SPI_EVENT_READY = 0;
    return (uint8_t)SPI_RXD;
}

void hal_spi(Board *board, const uint8_t *header, size_t header_size, const uint8_t *out, uint8_t *in,
             size_t size)
{
    (void)board;
    pin_write(PIN_SPI_CS, false);
    for (size_t i = 0; i < header_size; i++)
        exchange(header[i]);
    for (size_t i = 0; i < size; i++) {
        uint8_t answer = exchange(out ? out[i] : 0);
        if (in)
            in[i] = answer;
    }
    pin_write(PIN_SPI_CS, true);
}

void hal_sensor_reset(Board *board, bool held)
{
    (void)board;
    pin_write(PIN_DW1000_RESET, !held);
}
