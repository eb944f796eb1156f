#include "packets.h"

enum {
    RADIO_VERSION = 1,
    VERSION_SHIFT = 5,
    DEVICE_MASK = 0x07,
    FROM_OLDEST = 0x08,
    HAS_HEALTH = 0x10,

    BEACON_HEADER_SIZE = 6 + DEVICE_COUNT,
    PULSE_SIZE = 4,
    REPORT_HEADER_SIZE = 2,
    SHORT_TIME_SIZE = 3,
};

_Static_assert(BEACON_HEADER_SIZE + PULSES_MAX * PULSE_SIZE <= RADIO_PAYLOAD_MAX, "beacon too long");

static bool is_ours(const RadioPacket *packet, size_t header_size)
{
    return packet->size >= header_size && packet->size <= RADIO_PAYLOAD_MAX &&
           packet->payload[0] >> VERSION_SHIFT == RADIO_VERSION;
}

size_t beacon_encode(const Beacon *beacon, uint8_t *payload)
{
    uint8_t *at = payload;
    *at++ = RADIO_VERSION << VERSION_SHIFT;
    *at++ = beacon->rate_hz;
    at = put_le(at, beacon->time, 4);
    at = put_bytes(at, beacon->wanted, DEVICE_COUNT);
    for (const Pulse *pulse = beacon->pulses; pulse < beacon->pulses + beacon->pulse_count; pulse++) {
        *at++ = pulse->device;
        *at++ = pulse->id;
        *at++ = pulse->length;
        *at++ = pulse->intensity;
    }
    return (size_t)(at - payload);
}

bool beacon_decode(const RadioPacket *packet, Beacon *beacon)
{
    if (!is_ours(packet, BEACON_HEADER_SIZE))
        return false;
    const uint8_t *at = packet->payload + BEACON_HEADER_SIZE, *end = packet->payload + packet->size;
    beacon->rate_hz = packet->payload[1];
    beacon->time = get_le(packet->payload + 2, 4);
    put_bytes(beacon->wanted, packet->payload + 6, DEVICE_COUNT);
    for (beacon->pulse_count = 0; end - at >= PULSE_SIZE; at += PULSE_SIZE)
        beacon->pulses[beacon->pulse_count++] =
            (Pulse){.device = at[0], .id = at[1], .length = at[2], .intensity = at[3]};
    return at == end && rate_is_supported(beacon->rate_hz);
}

uint8_t report_capacity(uint8_t device, bool with_health)
{
    size_t room = RADIO_PAYLOAD_MAX - REPORT_HEADER_SIZE - (with_health ? HEALTH_SIZE : 0);
    return (uint8_t)(room / (SHORT_TIME_SIZE + reading_size(device)));
}

size_t report_encode(const Report *report, uint8_t *payload)
{
    uint8_t *at = payload;
    *at++ = (uint8_t)(RADIO_VERSION << VERSION_SHIFT | (report->has_health ? HAS_HEALTH : 0) |
                      (report->from_oldest ? FROM_OLDEST : 0) | report->device);
    *at++ = report->first_index;
    for (size_t i = 0; i < report->count; i++) {
        at = put_le(at, report->readings[i].time, SHORT_TIME_SIZE);
        at = put_bytes(at, report->readings[i].data, reading_size(report->device));
    }
    if (report->has_health)
        at = put_bytes(at, report->health, HEALTH_SIZE);
    return (size_t)(at - payload);
}

bool report_decode(const RadioPacket *packet, Report *report)
{
    if (!is_ours(packet, REPORT_HEADER_SIZE))
        return false;
    report->device = packet->payload[0] & DEVICE_MASK;
    report->from_oldest = packet->payload[0] & FROM_OLDEST;
    report->has_health = packet->payload[0] & HAS_HEALTH;
    report->first_index = packet->payload[1];

    const uint8_t *at = packet->payload + REPORT_HEADER_SIZE, *end = packet->payload + packet->size;
    if (report->has_health) {
        if (end - at < HEALTH_SIZE)
            return false;
        end -= HEALTH_SIZE;
        put_bytes(report->health, end, HEALTH_SIZE);
    }
    size_t data_size = reading_size(report->device), record_size = SHORT_TIME_SIZE + data_size;
    for (report->count = 0; (size_t)(end - at) >= record_size; at += record_size) {
        Reading *reading = &report->readings[report->count++];
        uint32_t age = (packet->heard_at - get_le(at, SHORT_TIME_SIZE)) & 0xFFFFFF;
        if (age > MAX_AGE_US + CYCLE_US)
            return false; /* stamped on some other clock than ours */
        reading->time = packet->heard_at - age;
        put_bytes(reading->data, at + SHORT_TIME_SIZE, data_size);
    }
    return at == end;
}

void health_encode(const Health *health, uint8_t *bytes)
{
    *bytes++ = health->sensor_ok;
    *bytes++ = health->pulses;
    bytes = put_le(bytes, health->battery_mv, 2);
    bytes = put_le(bytes, health->uptime_s, 4);
    bytes = put_le(bytes, health->dropped, 2);
    bytes = put_le(bytes, health->missed_beacons, 2);
    put_le(bytes, (uint16_t)health->skew_centi_ppm, 2);
}
