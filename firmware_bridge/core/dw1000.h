/* A DW1000 on channel 5 at 6.8 Mbit/s, with a 64 MHz pulse rate and a 128-symbol preamble. */
#ifndef DW1000_H
#define DW1000_H

#include "hal.h"

enum { DW1000_FRAME_MAX = 24, DW1000_ANTENNA_DELAY = 16436 };

typedef struct {
    Board *board;
    uint16_t antenna_delay; /* ticks, each way */
    uint8_t setup_step;
    bool ready;
    uint32_t step_due;
} Dw1000;

/* Begins from a reset. dw1000_set_up() must then be called until `ready`; no call waits. */
void dw1000_start(Dw1000 *dw, Board *board, uint16_t antenna_delay);
void dw1000_set_up(Dw1000 *dw);
/* False once the chip has lost its settings or stopped answering. */
bool dw1000_is_alive(Dw1000 *dw);

void dw1000_listen(Dw1000 *dw);
/* Sends at once, then listens. */
void dw1000_send(Dw1000 *dw, const uint8_t *frame, size_t size);
uint64_t dw1000_sent_at(Dw1000 *dw);

/* When a frame asked for at `time` will really leave the antenna. */
uint64_t dw1000_departure(const Dw1000 *dw, uint64_t time);
/* Sends at `time`, or not at all if that has passed. */
void dw1000_send_at(Dw1000 *dw, const uint8_t *frame, size_t size, uint64_t time);

/* After an interrupt: the size of the frame that came, or 0. Either way the receiver is now off. */
size_t dw1000_receive(Dw1000 *dw, uint8_t frame[DW1000_FRAME_MAX], uint64_t *at);

#endif
