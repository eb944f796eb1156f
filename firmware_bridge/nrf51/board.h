/* The nRF51 side of hal.h: what each image starts, and how the shared peripherals are divided. */
#ifndef BOARD_H
#define BOARD_H

#include "hal.h"
#include "pins.h"
#include "registers.h"

/* There is one board, and its state is the chip's. */
#define THE_BOARD ((Board *)NULL)

enum { CLOCK_TIMER = 0, MOTOR_TIMER = 2 };
enum { CC_SEND, CC_PACKET_HEARD, CC_SENSOR_EDGE, CC_NOW }; /* of CLOCK_TIMER */
enum { PPI_SEND, PPI_PACKET_HEARD, PPI_SENSOR_EDGE };
enum { PRESCALE_TO_1_MHZ = 4 };

/* Words of UICR, written when a board is flashed. */
typedef enum { SETTING_DEVICE, SETTING_CHANNEL, SETTING_ANTENNA_DELAY } BoardSetting;

/* The crystal, the microsecond clock and the watchdog. */
void board_start(void);
void board_feed_watchdog(void);
/* `fallback` if the word was never written, or is above `most`. */
uint32_t board_setting(BoardSetting setting, uint32_t most, uint32_t fallback);
uint8_t board_channel(void);
/* For a board with no device number, which must stay off the air. */
_Noreturn void board_halt(void);

void radio_start(bool is_coordinator);
void uart_start(void);
void twi_start(void);
void spi_start(void);
void inputs_start(void);
void motor_start(void);

void radio_interrupt(void);
void uart_interrupt(void);
void motor_interrupt(void);

int main(void);

/* Each of these three also keeps the compiler from moving memory accesses across it. */
static inline void interrupts_off(void)
{
    __asm__ volatile("cpsid i" ::: "memory");
}

static inline void interrupts_on(void)
{
    __asm__ volatile("cpsie i" ::: "memory");
}

static inline void barrier(void)
{
    __asm__ volatile("" ::: "memory");
}

static inline void pin_write(uint32_t pin, bool high)
{
    if (high)
        GPIO_OUTSET = 1u << pin;
    else
        GPIO_OUTCLR = 1u << pin;
}

static inline void ppi_connect(uint32_t channel, volatile uint32_t *event, volatile uint32_t *task)
{
    PPI_EVENT(channel) = ADDRESS_OF(*event);
    PPI_TASK(channel) = ADDRESS_OF(*task);
}

#endif
