/* The sensor's interrupt pin, stamped by the timer through PPI, and the battery's voltage. */
#include "board.h"

enum {
    EDGE_CHANNEL = 0,
    ON_RISING_EDGE = 1 | 1 << 16,
    TEN_BITS_OF_A_THIRD = 2 | 2 << 2, /* against the 1.2 V reference */
    FULL_SCALE_MV = 3600,
};

void inputs_start(void)
{
    GPIO_PIN_CNF(PIN_SENSOR_INTERRUPT) = PIN_INPUT | PIN_PULL_DOWN;
    GPIOTE_CONFIG(EDGE_CHANNEL) = ON_RISING_EDGE | PIN_SENSOR_INTERRUPT << 8;
    ppi_connect(PPI_SENSOR_EDGE, &GPIOTE_EVENT_IN(EDGE_CHANNEL), &TIMER_CAPTURE(CLOCK_TIMER, CC_SENSOR_EDGE));
    PPI_CHENSET = 1u << PPI_SENSOR_EDGE;

    ADC_CONFIG = TEN_BITS_OF_A_THIRD | 1u << (8 + BATTERY_AIN);
    ADC_ENABLE = 1;
    ADC_START = 1;
}

bool hal_sensor_edge(Board *board, uint32_t *at)
{
    (void)board;
    if (!GPIOTE_EVENT_IN(EDGE_CHANNEL))
        return false;
    GPIOTE_EVENT_IN(EDGE_CHANNEL) = 0;
    *at = TIMER_CC(CLOCK_TIMER, CC_SENSOR_EDGE);
    return true;
}

/* Gives the conversion begun by the last call, so that it never waits. */
uint16_t hal_battery_mv(Board *board)
{
    (void)board;
    uint32_t counts = ADC_RESULT;
    ADC_START = 1;
    return (uint16_t)(counts * FULL_SCALE_MV * BATTERY_DIVIDER / 1024);
}
