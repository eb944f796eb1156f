/* A device's side of the network: it follows the beacons and sends readings and health in its slot. */
#ifndef UPLINK_H
#define UPLINK_H

#include "netclock.h"
#include "outbox.h"

enum { SENSOR_WORK_US = 600 }; /* the longest that one step of a sensor driver may hold the loop */

typedef struct {
    Board *board;
    uint8_t device;
    NetClock clock;
    Outbox outbox;
    uint32_t slot;       /* the next one, in network time */
    uint32_t slot_local; /* the same on our own clock */
    bool beacon_heard;   /* since the last slot */
    uint8_t slots_since_health;
    uint32_t second_began;
    Health health; /* the owner keeps `sensor_ok` and `pulses` up to date */
} Uplink;

void uplink_start(Uplink *uplink, Board *board, uint8_t device);
/* True if a beacon came, for the owner to take its commands from. */
bool uplink_poll(Uplink *uplink, Beacon *beacon);
/* Whether a step of sensor work begun now would end before the next report must be built. */
bool uplink_can_wait(const Uplink *uplink);
/* Queues reading_size() bytes measured at a local time. Without network time they are dropped. */
void uplink_add(Uplink *uplink, uint32_t measured_at, const uint8_t *data);

#endif
