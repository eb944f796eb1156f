#include "observer.h"

#include <math.h>

#include "check.h"

static void add(Tally *tally, double value)
{
    tally->count++;
    tally->sum += value;
    tally->sum_of_squares += value * value;
    tally->largest = fmax(tally->largest, fabs(value));
}

double mean(const Tally *tally)
{
    return tally->sum / tally->count;
}

double rms(const Tally *tally)
{
    return sqrt(tally->sum_of_squares / tally->count);
}

double rate_hz(const Observer *observer, size_t device)
{
    return observer->streams[device].delivered / (observer->world.now - observer->began);
}

static void sense_the_time(World *world, uint8_t node, double t, int16_t acc_gyr[6])
{
    (void)world;
    uint32_t tenths_of_us = (uint32_t)llround(t * 1e7);
    const int words[6] = {(int)(tenths_of_us & 0xFFFF), (int)(tenths_of_us >> 16), node, -300, 0, 32767};
    for (size_t axis = 0; axis < 6; axis++)
        acc_gyr[axis] = (int16_t)words[axis];
}

static double stepping_feet(World *world, double t)
{
    (void)world;
    return 0.45 + 0.3 * sin(11 * t);
}

static void take_reading(Observer *observer, const Frame *frame, double arrival)
{
    const Board *coordinator = &observer->world.boards[COORDINATOR];
    uint8_t device = frame->body[0], index = frame->body[1];
    const uint8_t *data = frame->body + 6;
    CHECK(device < DEVICE_COUNT && frame->size == 6 + reading_size(device));
    double stamped = board_time_of(coordinator, frame->time - get_le(frame->body + 2, 4));
    double measured = stamped;
    if (frame->type == FRAME_SAMPLE) {
        CHECK(get_le(data + 4, 2) == device && (int16_t)get_le(data + 6, 2) == -300);
        CHECK(get_le(data + 8, 4) == 32767u << 16);
        measured = get_le(data, 4) * 1e-7;
        add(&observer->stamp_error_us, (stamped - measured) * 1e6);
        add(&observer->latency_ms, (arrival - measured) * 1e3);
    } else {
        add(&observer->range_error_m, (int32_t)get_le(data, 4) * 1e-3 - stepping_feet(NULL, stamped));
    }
    Stream *stream = &observer->streams[device];
    CHECK(measured > stream->last_measured); /* in order, and never twice */
    if (stream->last_measured > 0) {
        stream->lost += (uint8_t)(index - stream->last_index - 1);
        stream->longest_gap = fmax(stream->longest_gap, measured - stream->last_measured);
    }
    stream->delivered++;
    stream->last_index = index;
    stream->last_measured = measured;
}

static void take_frame(Observer *observer, const Frame *frame, double arrival)
{
    CHECK(frame->version == SERIAL_VERSION);
    CHECK(!observer->in_sequence || frame->sequence == observer->next_sequence);
    observer->in_sequence = true;
    observer->next_sequence = (uint16_t)(frame->sequence + 1);
    if (frame->type == FRAME_SAMPLE || frame->type == FRAME_RANGE) {
        take_reading(observer, frame, arrival);
    } else if (frame->type == FRAME_HEALTH) {
        observer->streams[frame->body[0]].healths++;
        put_bytes(observer->streams[frame->body[0]].health, frame->body + 1, HEALTH_SIZE);
    } else if (frame->type == FRAME_STATUS) {
        observer->status = *frame;
    } else {
        CHECK(frame->type == FRAME_REPLY);
        observer->reply = *frame;
        observer->replies++;
    }
}

static void take_serial(World *world, double arrival, const uint8_t *bytes, size_t size)
{
    Observer *observer = world->user;
    Frame frame;
    while (size-- > 0) {
        FrameResult result = frame_read(&observer->reader, *bytes++, &frame);
        CHECK(result != FRAME_DAMAGED);
        if (result == FRAME_READY)
            take_frame(observer, &frame, arrival);
    }
}

static void compare_clocks(Observer *observer)
{
    uint32_t times[DEVICE_COUNT];
    size_t count = 0;
    for (const Board *board = observer->world.boards; board->id < DEVICE_COUNT; board++) {
        const NetClock *clock = board->id < NODE_COUNT ? &board->node.uplink.clock : &board->finder.uplink.clock;
        if (board->powered && clock->locked)
            times[count++] = netclock_to_network(clock, board_timer(board, observer->world.now));
    }
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b < a; b++)
            add(&observer->sync_error_us, since(times[a], times[b]));
}

void observer_run(Observer *observer, double seconds)
{
    World *world = &observer->world;
    for (double end = world->now + seconds; world->now < end;) {
        world_run_until(world, fmin(end, world->now + 0.0037)); /* out of step with the cycle */
        compare_clocks(observer);
    }
}

void observer_begin(Observer *observer)
{
    observer->began = observer->world.now;
    observer->world.air_time = observer->world.serial_bytes = 0;
    for (size_t device = 0; device < DEVICE_COUNT; device++)
        observer->streams[device] = (Stream){0};
    observer->stamp_error_us = observer->sync_error_us = (Tally){0};
    observer->range_error_m = observer->latency_ms = (Tally){0};
}

Observer *observer_start(double loss, double wrap_at)
{
    static Observer observer;
    observer = (Observer){.world = {.user = &observer,
                                    .sense = sense_the_time,
                                    .distance_m = stepping_feet,
                                    .on_serial = take_serial,
                                    .loss = loss,
                                    .uwb_loss = loss / 5}};
    world_start(&observer.world, 7, wrap_at);
    observer_run(&observer, 1);
    observer_begin(&observer);
    return &observer;
}

uint8_t observer_command(Observer *observer, uint8_t version, uint8_t type, const uint8_t *body, uint8_t size)
{
    unsigned replies = observer->replies;
    Frame command = {.version = version, .type = type, .sequence = (uint16_t)(1000 + replies), .size = size};
    uint8_t wire[FRAME_WIRE_MAX];
    put_bytes(command.body, body, size);
    world_send_serial(&observer->world, wire, frame_encode(&command, wire));
    for (double deadline = observer->world.now + 0.01; observer->replies == replies;) {
        CHECK(observer->world.now < deadline);
        world_run_until(&observer->world, observer->world.now + 1e-5);
    }
    CHECK(get_le(observer->reply.body, 2) == command.sequence && observer->reply.body[2] == type);
    return observer->reply.body[3];
}
