/* The arithmetic of double-sided two-way ranging. Times are DW1000 ticks of 15.65 ps, and wrap at 40 bits. */
#ifndef TWR_H
#define TWR_H

#include "bytes.h"

#define TWR_TIME_MASK (((uint64_t)1 << 40) - 1)
#define TWR_TICKS_PER_MS 63897600

/* When one end, by its own clock, sent or received each frame of an exchange. */
typedef struct {
    uint64_t poll, response, final;
} TwrTimes;

/* False if the times cannot be of one exchange: a span over 20 ms, or ends over 100 m apart.
 * A short distance may come out negative, by noise or a wrong antenna delay. */
bool twr_distance_mm(const TwrTimes *initiator, const TwrTimes *responder, int32_t *distance_mm);

#endif
