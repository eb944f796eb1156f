#include "coordinator.h"

enum {
    STATUS_US = 50000,
    ABSENT_US = 500000,
    PULSE_CYCLES = 6, /* a cue more than 30 ms late misleads the walker */
    WORK_US = 150,    /* nothing else is begun this close to building the beacon */
};

void coordinator_start(Coordinator *coordinator, Board *board)
{
    uint32_t now = hal_now(board);
    /* Devices may still be keeping the slots of our last life. They fall silent within the holdover. */
    *coordinator = (Coordinator){
        .board = board,
        .beacon = {.time = now + HOLDOVER_US + 2 * CYCLE_US, .rate_hz = DEFAULT_RATE_HZ},
        .status_due = now,
    };
    hal_serial_write(board, (const uint8_t[]){0}, 1); /* ends any frame that the reset cut short */
}

/* A frame that finds the serial queue full is lost, and shows as a gap in the sequence. */
static void send_frame(Coordinator *coordinator, Frame *frame, uint8_t type, const uint8_t *body_end)
{
    uint8_t wire[FRAME_WIRE_MAX];
    frame->version = SERIAL_VERSION;
    frame->type = type;
    frame->sequence = coordinator->sequence++;
    frame->size = (uint8_t)(body_end - frame->body);
    hal_serial_write(coordinator->board, wire, frame_encode(frame, wire));
}

static void send_reading(Coordinator *coordinator, const Report *report, uint8_t position)
{
    const Reading *reading = &report->readings[position];
    Frame frame;
    frame.time = hal_now(coordinator->board);
    uint8_t *at = frame.body;
    *at++ = report->device;
    *at++ = (uint8_t)(report->first_index + position);
    at = put_le(at, frame.time - reading->time, 4);
    at = put_bytes(at, reading->data, reading_size(report->device));
    send_frame(coordinator, &frame, report->device == RANGEFINDER ? FRAME_RANGE : FRAME_SAMPLE, at);
}

static void send_health(Coordinator *coordinator, const Report *report)
{
    Frame frame;
    frame.time = hal_now(coordinator->board);
    frame.body[0] = report->device;
    send_frame(coordinator, &frame, FRAME_HEALTH, put_bytes(frame.body + 1, report->health, HEALTH_SIZE));
}

static void send_status(Coordinator *coordinator, uint32_t now)
{
    uint32_t present = 0;
    for (size_t device = 0; device < DEVICE_COUNT; device++) {
        Peer *peer = &coordinator->peers[device];
        peer->present = peer->present && since(now, peer->heard_at) < ABSENT_US;
        present |= (uint32_t)peer->present << device;
    }
    Frame frame;
    frame.time = now;
    uint8_t *at = frame.body;
    *at++ = coordinator->beacon.rate_hz;
    *at++ = (uint8_t)present;
    at = put_le(at, coordinator->bad_commands, 2);
    at = put_le(at, coordinator->bad_reports, 2);
    at = put_le(at, coordinator->late_beacons, 2);
    send_frame(coordinator, &frame, FRAME_STATUS, at);
    coordinator->status_due = now + STATUS_US;
}

/* Acknowledges at once, and leaves the new readings for pass_on() to send. */
static void take_report(Coordinator *coordinator, const RadioPacket *packet)
{
    Report *report = &coordinator->report;
    coordinator->passed_on = 0;
    if (!report_decode(packet, report)) {
        report->count = 0;
        report->has_health = false;
        coordinator->bad_reports++;
        return;
    }
    Peer *peer = &coordinator->peers[report->device];
    if (!peer->present || since(packet->heard_at, peer->accepted_until) > ABSENT_US)
        peer->accepted_until = packet->heard_at - ABSENT_US; /* keeps it comparable across the wrap */
    peer->present = true;
    peer->heard_at = packet->heard_at;

    /* Repeats are told by their time, which unlike the index goes on through a device's reboot. */
    uint8_t repeats = 0, *wanted = &coordinator->beacon.wanted[report->device];
    while (repeats < report->count && reached(peer->accepted_until, report->readings[repeats].time))
        repeats++;
    bool follows_on = (uint8_t)(report->first_index + repeats) == *wanted || report->from_oldest;
    if (repeats < report->count && follows_on) {
        peer->accepted_until = report->readings[report->count - 1].time;
        *wanted = (uint8_t)(report->first_index + report->count);
        coordinator->passed_on = repeats;
    } else {
        report->count = 0;
    }
}

/* Sends one frame of the last report, if any is left. */
static bool pass_on(Coordinator *coordinator)
{
    Report *report = &coordinator->report;
    if (coordinator->passed_on < report->count) {
        send_reading(coordinator, report, coordinator->passed_on++);
    } else if (report->has_health) {
        send_health(coordinator, report);
        report->has_health = false;
    } else {
        return false;
    }
    return true;
}

static void choose_pulses(Coordinator *coordinator)
{
    Beacon *beacon = &coordinator->beacon;
    size_t device = coordinator->first_in_turn;
    beacon->pulse_count = 0;
    for (size_t turn = 0; turn < DEVICE_COUNT; turn++) {
        Peer *peer = &coordinator->peers[(device + turn) % DEVICE_COUNT];
        if (peer->pulse_cycles_left == 0)
            continue;
        peer->pulse_cycles_left--;
        if (beacon->pulse_count < PULSES_MAX) {
            beacon->pulses[beacon->pulse_count++] = peer->pulse;
            coordinator->first_in_turn = (uint8_t)(peer->pulse.device + 1);
        }
    }
}

static void send_beacon(Coordinator *coordinator)
{
    uint8_t payload[RADIO_PAYLOAD_MAX];
    Beacon *beacon = &coordinator->beacon;
    choose_pulses(coordinator);
    if (!hal_radio_send(coordinator->board, payload, beacon_encode(beacon, payload), beacon->time))
        coordinator->late_beacons++;
    beacon->time += CYCLE_US;
    coordinator->beaconing = true;
}

static uint8_t set_rate(Coordinator *coordinator, const Frame *command)
{
    if (command->size != 2 || !rate_is_supported(get_le(command->body, 2)))
        return REPLY_BAD_ARGUMENT;
    coordinator->beacon.rate_hz = command->body[0];
    return REPLY_OK;
}

static uint8_t queue_pulse(Coordinator *coordinator, const Frame *command)
{
    if (command->size != 4)
        return REPLY_BAD_ARGUMENT;
    uint8_t device = command->body[0];
    uint32_t length_ms = get_le(command->body + 2, 2);
    if (device >= NODE_COUNT || length_ms > PULSE_MAX_MS)
        return REPLY_BAD_ARGUMENT;
    Peer *peer = &coordinator->peers[device];
    if (!peer->present)
        return REPLY_DEVICE_ABSENT;
    peer->pulse = (Pulse){
        .device = device,
        .id = (uint8_t)(peer->pulse.id + 1),
        .length = (uint8_t)((length_ms + PULSE_UNIT_MS - 1) / PULSE_UNIT_MS),
        .intensity = command->body[1],
    };
    peer->pulse_cycles_left = PULSE_CYCLES;
    return REPLY_OK;
}

static uint8_t carry_out(Coordinator *coordinator, const Frame *command)
{
    if (command->version != SERIAL_VERSION)
        return REPLY_WRONG_VERSION;
    switch (command->type) {
    case FRAME_SET_RATE:
        return set_rate(coordinator, command);
    case FRAME_PULSE:
        return queue_pulse(coordinator, command);
    default:
        return REPLY_UNKNOWN_COMMAND;
    }
}

static void take_serial_byte(Coordinator *coordinator, uint8_t byte)
{
    Frame command, reply;
    FrameResult result = frame_read(&coordinator->reader, byte, &command);
    if (result == FRAME_DAMAGED)
        coordinator->bad_commands++;
    /* A port left echoing sends our own frames back. Answering those would never end. */
    if (result != FRAME_READY || command.type < FRAME_SET_RATE)
        return;
    reply.time = hal_now(coordinator->board);
    uint8_t *at = put_le(reply.body, command.sequence, 2);
    *at++ = command.type;
    *at++ = carry_out(coordinator, &command);
    send_frame(coordinator, &reply, FRAME_REPLY, at);
}

/* One piece of work a call, the most urgent first, so that none delays the beacon by much. */
void coordinator_poll(Coordinator *coordinator)
{
    uint32_t now = hal_now(coordinator->board), build_at = coordinator->beacon.time - PREPARE_US;
    RadioPacket packet;
    uint8_t byte;
    if (reached(now, build_at)) {
        send_beacon(coordinator);
    } else if (reached(now + WORK_US, build_at) || pass_on(coordinator)) {
        return;
    } else if (hal_radio_receive(coordinator->board, &packet)) {
        if (coordinator->beaconing)
            take_report(coordinator, &packet);
    } else if (reached(now, coordinator->status_due)) {
        send_status(coordinator, now);
    } else if (hal_serial_read(coordinator->board, &byte)) {
        take_serial_byte(coordinator, byte);
    }
}
