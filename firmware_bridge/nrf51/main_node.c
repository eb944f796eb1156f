#include "board.h"
#include "node.h"

static Node node;

int main(void)
{
    uint32_t device = board_setting(SETTING_DEVICE, NODE_COUNT - 1, NODE_COUNT);
    if (device == NODE_COUNT)
        board_halt();
    board_start();
    motor_start();
    inputs_start();
    twi_start();
    radio_start(false);
    node_start(&node, THE_BOARD, (uint8_t)device);
    for (;;) {
        node_poll(&node);
        board_feed_watchdog();
    }
}
