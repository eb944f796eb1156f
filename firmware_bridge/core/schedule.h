/* Who may send when. Times are microseconds, and a packet's time is the end of its address. */
#ifndef SCHEDULE_H
#define SCHEDULE_H

#include "hal.h"

enum {
    NODE_COUNT = 7,  /* devices 0 to 6 */
    RANGEFINDER = 7, /* the end of the UWB pair that reports */
    DEVICE_COUNT = 8,
    RANGE_PARTNER = 8, /* the other end, which has no slot */

    CYCLE_US = 5000,
    FIRST_SLOT_US = 700,
    SLOT_US = 500,

    RAMP_UP_US = 130,
    ADDRESS_US = 24,  /* preamble and address */
    PREPARE_US = 400, /* a packet is built this long before its time */

    HOLDOVER_US = 250000, /* a device keeps its slot this long without a beacon */
    MAX_AGE_US = 100000,  /* a reading older than this is no use to a controller */
    CRYSTAL_PPM = 40,
};

/* From the end of the address to the end of the CRC, rounded up. */
#define PACKET_TAIL_US(size) (13 + 4 * (size))
#define LONGEST_TAIL_US PACKET_TAIL_US(RADIO_PAYLOAD_MAX)
#define SLOT_OFFSET_US(device) (FIRST_SLOT_US + SLOT_US * (uint32_t)(device))
#define WORST_DRIFT_US (2 * CRYSTAL_PPM * HOLDOVER_US / 1000000)

_Static_assert(ADDRESS_US + LONGEST_TAIL_US + 2 * WORST_DRIFT_US < SLOT_US, "slots overlap");
_Static_assert(LONGEST_TAIL_US + WORST_DRIFT_US < FIRST_SLOT_US - PREPARE_US,
               "the first device stops listening before the beacon ends");
_Static_assert(SLOT_OFFSET_US(DEVICE_COUNT - 1) + LONGEST_TAIL_US + WORST_DRIFT_US < CYCLE_US - PREPARE_US,
               "the coordinator stops listening before the last report ends");

enum { DEFAULT_RATE_HZ = 200 };

/* The MPU6050 divides 1 kHz by a whole number, and a slot needs room to catch up after a loss. */
static inline bool rate_is_supported(uint32_t rate_hz)
{
    return rate_hz == 50 || rate_hz == 100 || rate_hz == 125 || rate_hz == 200;
}

#endif
