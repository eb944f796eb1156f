#include "netclock.h"

#include "schedule.h"

#define ONE_US ((int64_t)1 << 32)

/* An alpha-beta filter, close to critically damped at one beacon a cycle. It averages the timers' 1 us
 * steps over about eight beacons and learns a skew in a quarter of a second. The gains are powers of
 * two because a Cortex-M0 cannot divide. */
enum {
    OFFSET_DIVISOR = 8,
    SKEW_DIVISOR = 1 << 20, /* about 200 cycles, in microseconds */
    OUTLIER_US = 50,        /* over twice the worst drift over a holdover */
    SKEW_LIMIT = 1 << 20,   /* 244 ppm, beyond any crystal that the radio works with */
};

static uint64_t offset_at(const NetClock *clock, uint32_t local)
{
    return clock->offset + (uint64_t)((int64_t)clock->skew * since(local, clock->anchor));
}

static uint32_t whole_us(uint64_t offset)
{
    return (uint32_t)((offset + ONE_US / 2) >> 32);
}

bool netclock_observe(NetClock *clock, uint32_t local, uint32_t network)
{
    uint64_t offset = (uint64_t)(network - local) << 32;
    if (clock->locked) {
        uint64_t expected = offset_at(clock, local);
        int64_t error = (int64_t)(offset - expected);
        if (error > OUTLIER_US * ONE_US || error < -OUTLIER_US * ONE_US)
            return false;
        offset = expected + (uint64_t)(error / OFFSET_DIVISOR);
        int32_t skew = clock->skew + (int32_t)(error / SKEW_DIVISOR);
        clock->skew = skew > SKEW_LIMIT ? SKEW_LIMIT : skew < -SKEW_LIMIT ? -SKEW_LIMIT : skew;
    }
    clock->offset = offset;
    clock->anchor = local;
    clock->locked = true;
    return true;
}

void netclock_expire(NetClock *clock, uint32_t local)
{
    if (since(local, clock->anchor) > HOLDOVER_US)
        clock->locked = false;
}

uint32_t netclock_to_network(const NetClock *clock, uint32_t local)
{
    return local + whole_us(offset_at(clock, local));
}

uint32_t netclock_to_local(const NetClock *clock, uint32_t network)
{
    uint32_t roughly = network - whole_us(clock->offset);
    return network - whole_us(offset_at(clock, roughly));
}

int16_t netclock_skew_centi_ppm(const NetClock *clock)
{
    return (int16_t)((int64_t)clock->skew * 100000000 / ONE_US);
}
