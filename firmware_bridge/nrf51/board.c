#include "board.h"

enum {
    BITMODE_32 = 3,
    WATCHDOG_TICKS = 32768 / 10, /* a hung loop leaves the motor on for 100 ms at most */
    WATCHDOG_KEY = 0x6E524635,
    DEFAULT_CHANNEL = 80, /* 2480 MHz, above Wi-Fi's channel 11 */
    HIGHEST_CHANNEL = 82,
};

void board_start(void)
{
    WDT_CRV = WATCHDOG_TICKS;
    WDT_START = 1;
    CLOCK_HFCLKSTART = 1;
    while (!CLOCK_HFCLKSTARTED) {
    }
    TIMER_BITMODE(CLOCK_TIMER) = BITMODE_32;
    TIMER_PRESCALER(CLOCK_TIMER) = PRESCALE_TO_1_MHZ;
    TIMER_START(CLOCK_TIMER) = 1;
}

void board_feed_watchdog(void)
{
    WDT_RR0 = WATCHDOG_KEY;
}

uint32_t board_setting(BoardSetting setting, uint32_t most, uint32_t fallback)
{
    uint32_t value = UICR_CUSTOMER((uint32_t)setting);
    return value <= most ? value : fallback;
}

uint8_t board_channel(void)
{
    return (uint8_t)board_setting(SETTING_CHANNEL, HIGHEST_CHANNEL, DEFAULT_CHANNEL);
}

_Noreturn void board_halt(void)
{
    for (;;)
        __asm__ volatile("wfi");
}

uint32_t hal_now(Board *board)
{
    (void)board;
    TIMER_CAPTURE(CLOCK_TIMER, CC_NOW) = 1;
    return TIMER_CC(CLOCK_TIMER, CC_NOW);
}
