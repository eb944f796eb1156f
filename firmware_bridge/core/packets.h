/* The two radio packets: the coordinator's beacon and a device's report. See PROTOCOL.md. */
#ifndef PACKETS_H
#define PACKETS_H

#include "schedule.h"

enum {
    SAMPLE_SIZE = 12,
    RANGE_SIZE = 4,
    HEALTH_SIZE = 14,
    READINGS_MAX = 4, /* in one report */
    PULSES_MAX = 4,   /* in one beacon */
    PULSE_UNIT_MS = 5,
    PULSE_MAX_MS = 1000,
};

typedef struct {
    uint8_t device;
    uint8_t id;
    uint8_t length; /* in PULSE_UNIT_MS */
    uint8_t intensity;
} Pulse;

typedef struct {
    uint32_t time;
    uint8_t rate_hz;
    uint8_t wanted[DEVICE_COUNT]; /* the index of the reading that is due next from each device */
    uint8_t pulse_count;
    Pulse pulses[PULSES_MAX];
} Beacon;

/* A sample or a range, at its network time. */
typedef struct {
    uint32_t time;
    uint8_t data[SAMPLE_SIZE];
} Reading;

typedef struct {
    uint8_t device;
    uint8_t first_index;
    bool from_oldest; /* the sender holds nothing earlier, so a gap before this is for good */
    bool has_health;
    uint8_t count;
    Reading readings[READINGS_MAX];
    uint8_t health[HEALTH_SIZE];
} Report;

typedef struct {
    bool sensor_ok;
    uint8_t pulses;
    uint16_t battery_mv;
    uint32_t uptime_s;
    uint16_t dropped;
    uint16_t missed_beacons;
    int16_t skew_centi_ppm;
} Health;

static inline size_t reading_size(uint8_t device)
{
    return device == RANGEFINDER ? RANGE_SIZE : SAMPLE_SIZE;
}

/* How many readings fit in a report from this device. */
uint8_t report_capacity(uint8_t device, bool with_health);

/* The encoders fill at most RADIO_PAYLOAD_MAX bytes, and return how many. */
size_t beacon_encode(const Beacon *beacon, uint8_t *payload);
size_t report_encode(const Report *report, uint8_t *payload);
void health_encode(const Health *health, uint8_t *bytes);

bool beacon_decode(const RadioPacket *packet, Beacon *beacon);
/* `heard_at` must be network time: it supplies the top byte of each reading's time. */
bool report_decode(const RadioPacket *packet, Report *report);

#endif
