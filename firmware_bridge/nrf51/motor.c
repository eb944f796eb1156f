/* Pulse-width modulation of the vibration motor at about 1 kHz. The chip has no PWM unit. */
#include "board.h"

enum {
    CC_OFF,
    CC_PERIOD,
    PRESCALE_TO_250_KHZ = 6,
    PERIOD = 255,
    CLEAR_AT_PERIOD = 1 << CC_PERIOD,
    INTERRUPT_ON_BOTH = 3 << 16,
};

static volatile uint8_t duty;

void motor_start(void)
{
    pin_write(PIN_MOTOR, false);
    GPIO_PIN_CNF(PIN_MOTOR) = PIN_OUTPUT;
    TIMER_PRESCALER(MOTOR_TIMER) = PRESCALE_TO_250_KHZ;
    TIMER_CC(MOTOR_TIMER, CC_PERIOD) = PERIOD;
    TIMER_SHORTS(MOTOR_TIMER) = CLEAR_AT_PERIOD;
    TIMER_INTENSET(MOTOR_TIMER) = INTERRUPT_ON_BOTH;
    TIMER_START(MOTOR_TIMER) = 1;
    NVIC_ISER = 1u << IRQ_TIMER2;
}

void motor_interrupt(void)
{
    bool period_began = TIMER_EVENT_COMPARE(MOTOR_TIMER, CC_PERIOD);
    bool duty_ended = TIMER_EVENT_COMPARE(MOTOR_TIMER, CC_OFF);
    if (period_began)
        TIMER_EVENT_COMPARE(MOTOR_TIMER, CC_PERIOD) = 0;
    if (duty_ended)
        TIMER_EVENT_COMPARE(MOTOR_TIMER, CC_OFF) = 0;
    /* Both at once means a duty close to one end, and the nearer end wins. */
    if (period_began && duty_ended)
        pin_write(PIN_MOTOR, duty > PERIOD / 2);
    else if (period_began || duty_ended)
        pin_write(PIN_MOTOR, period_began && duty > 0);
}

void hal_motor(Board *board, uint8_t intensity)
{
    (void)board;
    duty = intensity;
    TIMER_CC(MOTOR_TIMER, CC_OFF) = intensity;
    pin_write(PIN_MOTOR, intensity > 0);
}
