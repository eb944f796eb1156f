#include "uplink.h"

enum { HEALTH_SLOTS = 40, SECOND_US = 1000000 };

void uplink_start(Uplink *uplink, Board *board, uint8_t device)
{
    *uplink = (Uplink){
        .board = board, .device = device, .slots_since_health = HEALTH_SLOTS, .second_began = hal_now(board)};
}

static void plan_slot(Uplink *uplink, uint32_t slot)
{
    uplink->slot = slot;
    uplink->slot_local = netclock_to_local(&uplink->clock, slot);
}

static bool hear_beacon(Uplink *uplink, Beacon *beacon)
{
    RadioPacket packet;
    bool was_locked = uplink->clock.locked;
    if (!hal_radio_receive(uplink->board, &packet) || !beacon_decode(&packet, beacon) ||
        !netclock_observe(&uplink->clock, packet.heard_at, beacon->time))
        return false;
    plan_slot(uplink, was_locked ? uplink->slot : beacon->time + SLOT_OFFSET_US(uplink->device));
    outbox_acknowledge(&uplink->outbox, beacon->wanted[uplink->device]);
    uplink->beacon_heard = true;
    return true;
}

/* Health rides in spare room, and takes a reading's place only once it is a whole period late. */
static bool health_is_due(const Uplink *uplink)
{
    if (uplink->slots_since_health < HEALTH_SLOTS)
        return false;
    return uplink->slots_since_health >= 2 * HEALTH_SLOTS ||
           outbox_waiting(&uplink->outbox) <= report_capacity(uplink->device, true);
}

static void send_report(Uplink *uplink)
{
    Report report;
    report.device = uplink->device;
    outbox_drop_before(&uplink->outbox, uplink->slot - MAX_AGE_US);
    uplink->slots_since_health++;
    report.has_health = health_is_due(uplink);
    if (report.has_health) {
        uplink->slots_since_health = 0;
        uplink->health.dropped = uplink->outbox.dropped;
        uplink->health.skew_centi_ppm = netclock_skew_centi_ppm(&uplink->clock);
        uplink->health.battery_mv = hal_battery_mv(uplink->board);
        health_encode(&uplink->health, report.health);
    }
    outbox_fill(&uplink->outbox, &report, report_capacity(uplink->device, report.has_health));
    if (report.count > 0 || report.has_health) {
        /* A report refused as too late is as good as lost on the air, and is made up for in the same way. */
        uint8_t payload[RADIO_PAYLOAD_MAX];
        hal_radio_send(uplink->board, payload, report_encode(&report, payload), uplink->slot_local);
    }
}

bool uplink_poll(Uplink *uplink, Beacon *beacon)
{
    bool heard = hear_beacon(uplink, beacon);
    uint32_t now = hal_now(uplink->board);
    if (since(now, uplink->second_began) >= SECOND_US) {
        uplink->second_began += SECOND_US;
        uplink->health.uptime_s++;
    }
    netclock_expire(&uplink->clock, now);
    if (!uplink->clock.locked) {
        outbox_drop_all(&uplink->outbox); /* the next beacon may bring another coordinator's time */
    } else if (reached(now, uplink->slot_local - PREPARE_US)) {
        send_report(uplink);
        if (!uplink->beacon_heard)
            uplink->health.missed_beacons++;
        uplink->beacon_heard = false;
        plan_slot(uplink, uplink->slot + CYCLE_US);
    }
    return heard;
}

bool uplink_can_wait(const Uplink *uplink)
{
    return !uplink->clock.locked ||
           !reached(hal_now(uplink->board) + SENSOR_WORK_US, uplink->slot_local - PREPARE_US);
}

void uplink_add(Uplink *uplink, uint32_t measured_at, const uint8_t *data)
{
    Reading reading = {.time = netclock_to_network(&uplink->clock, measured_at)};
    put_bytes(reading.data, data, reading_size(uplink->device));
    outbox_add(&uplink->outbox, &reading);
    if (!uplink->clock.locked)
        outbox_drop_all(&uplink->outbox);
}
