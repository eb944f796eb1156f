/* I2C at 400 kHz. Every wait is bounded, and a failure frees the bus and restarts the peripheral. */
#include "board.h"

enum {
    FREQUENCY_400K = 0x06680000,
    ENABLED = 5,
    SUSPEND_AFTER_BYTE = 1 << 0,
    STOP_AFTER_BYTE = 1 << 1,
    BYTE_TIMEOUT_US = 200,
    HALF_CLOCK_US = 3,
};

static void drive(uint32_t pin, bool high)
{
    pin_write(pin, high);
    uint32_t until = hal_now(THE_BOARD) + HALF_CLOCK_US;
    while (!reached(hal_now(THE_BOARD), until)) {
    }
}

/* A slave cut off in mid-byte holds SDA low until it has been clocked to the end of it. */
static void free_bus(void)
{
    GPIO_OUTSET = 1u << PIN_I2C_SCL | 1u << PIN_I2C_SDA;
    GPIO_PIN_CNF(PIN_I2C_SCL) = GPIO_PIN_CNF(PIN_I2C_SDA) = PIN_OUTPUT | PIN_PULL_UP | PIN_OPEN_DRAIN;
    drive(PIN_I2C_SCL, true);
    for (int clocks = 0; clocks < 9 && !(GPIO_IN >> PIN_I2C_SDA & 1); clocks++) {
        drive(PIN_I2C_SCL, false);
        drive(PIN_I2C_SCL, true);
    }
    GPIO_PIN_CNF(PIN_I2C_SCL) = GPIO_PIN_CNF(PIN_I2C_SDA) = PIN_INPUT | PIN_PULL_UP | PIN_OPEN_DRAIN;
}

void twi_start(void)
{
    /* The peripheral can lock up (product anomaly 56), and only losing power clears that. */
    TWI_ENABLE = 0;
    TWI_POWER = 0;
    free_bus();
    TWI_POWER = 1;
    TWI_PSELSCL = PIN_I2C_SCL;
    TWI_PSELSDA = PIN_I2C_SDA;
    TWI_FREQUENCY = FREQUENCY_400K;
    TWI_ENABLE = ENABLED;
}

static bool await(volatile uint32_t *event)
{
    uint32_t deadline = hal_now(THE_BOARD) + BYTE_TIMEOUT_US;
    while (!*event) {
        if (TWI_EVENT_ERROR || (reached(hal_now(THE_BOARD), deadline) && !*event)) {
            twi_start();
            return false;
        }
    }
    *event = 0;
    return true;
}

static bool select_register(uint8_t address, uint8_t reg)
{
    TWI_EVENT_ERROR = TWI_EVENT_STOPPED = TWI_EVENT_TXDSENT = TWI_EVENT_RXDREADY = 0;
    TWI_SHORTS = 0;
    TWI_ADDRESS = address;
    TWI_TXD = reg;
    TWI_STARTTX = 1;
    return await(&TWI_EVENT_TXDSENT);
}

bool hal_i2c_write(Board *board, uint8_t address, uint8_t reg, uint8_t value)
{
    (void)board;
    if (!select_register(address, reg))
        return false;
    TWI_TXD = value;
    if (!await(&TWI_EVENT_TXDSENT))
        return false;
    TWI_STOP = 1;
    return await(&TWI_EVENT_STOPPED);
}

bool hal_i2c_read(Board *board, uint8_t address, uint8_t reg, uint8_t *bytes, size_t size)
{
    (void)board;
    if (!select_register(address, reg))
        return false;
    for (size_t i = 0; i < size; i++) {
        TWI_SHORTS = i + 1 < size ? SUSPEND_AFTER_BYTE : STOP_AFTER_BYTE;
        if (i == 0)
            TWI_STARTRX = 1;
        else
            TWI_RESUME = 1;
        if (!await(&TWI_EVENT_RXDREADY))
            return false;
        bytes[i] = (uint8_t)TWI_RXD;
    }
    return await(&TWI_EVENT_STOPPED);
}
