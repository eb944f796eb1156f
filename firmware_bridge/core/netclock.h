/* A device's estimate of network time, from the beacons that it hears: an offset and a skew. */
#ifndef NETCLOCK_H
#define NETCLOCK_H

#include "bytes.h"

/* All zeros is a clock that has heard nothing. */
typedef struct {
    bool locked;
    uint32_t anchor; /* the local time of the last beacon */
    uint64_t offset; /* network - local at the anchor, in 2^-32 us: it wraps as the timers do */
    int32_t skew;    /* the offset's growth each microsecond, in the same unit */
} NetClock;

/* False, with nothing changed, for a beacon too far from a locked clock to be from its coordinator. */
bool netclock_observe(NetClock *clock, uint32_t local, uint32_t network);
/* Gives up the lock once the last beacon is older than the holdover. The skew is kept. */
void netclock_expire(NetClock *clock, uint32_t local);

uint32_t netclock_to_network(const NetClock *clock, uint32_t local);
uint32_t netclock_to_local(const NetClock *clock, uint32_t network);
/* Positive when the local crystal is the slower one. */
int16_t netclock_skew_centi_ppm(const NetClock *clock);

#endif
