#include "board.h"
#include "rangefinder.h"

static Rangefinder finder;

int main(void)
{
    uint32_t device = board_setting(SETTING_DEVICE, RANGE_PARTNER, 0);
    if (device < RANGEFINDER)
        board_halt();
    board_start();
    inputs_start();
    spi_start();
    if (device == RANGEFINDER)
        radio_start(false);
    uint32_t antenna_delay = board_setting(SETTING_ANTENNA_DELAY, UINT16_MAX, DW1000_ANTENNA_DELAY);
    rangefinder_start(&finder, THE_BOARD, (uint8_t)device, board_channel(), (uint16_t)antenna_delay);
    for (;;) {
        rangefinder_poll(&finder);
        board_feed_watchdog();
    }
}
