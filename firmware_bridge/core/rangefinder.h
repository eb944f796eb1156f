/* Either end of the UWB pair. RANGE_PARTNER opens an exchange 100 times a second; RANGEFINDER answers,
 * works out the distance and reports it in its slot. */
#ifndef RANGEFINDER_H
#define RANGEFINDER_H

#include "dw1000.h"
#include "twr.h"
#include "uplink.h"

typedef struct {
    Uplink uplink;
    Dw1000 dw;
    uint8_t pair; /* tells our frames from those of another walker's pair */
    uint8_t exchange;
    bool exchange_open;
    uint64_t poll_heard;
    uint32_t responded_at; /* local time, near the middle of the exchange */
    uint32_t deadline;     /* of the partner's next poll, or of the rangefinder's patience */
} Rangefinder;

void rangefinder_start(Rangefinder *finder, Board *board, uint8_t device, uint8_t pair,
                       uint16_t antenna_delay);
void rangefinder_poll(Rangefinder *finder);

#endif
