#include "board.h"
#include "coordinator.h"

static Coordinator coordinator;

int main(void)
{
    board_start();
    uart_start();
    radio_start(true);
    coordinator_start(&coordinator, THE_BOARD);
    for (;;) {
        coordinator_poll(&coordinator);
        board_feed_watchdog();
    }
}
