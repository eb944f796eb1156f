/* The core's parts, each alone, at their edges and on damaged input. */
#include <math.h>
#include <string.h>

#include "check.h"
#include "world.h"

static World dice = {.random = 1};

static uint32_t random_below(uint32_t limit)
{
    return (uint32_t)(world_uniform(&dice) * limit);
}

static unsigned count_frames(FrameReader *reader, const uint8_t *bytes, size_t size, Frame *last)
{
    unsigned frames = 0;
    while (size-- > 0)
        frames += frame_read(reader, *bytes++, last) == FRAME_READY;
    return frames;
}

static void the_crc_and_the_documented_frame_are_as_published(void)
{
    CHECK(crc16((const uint8_t *)"123456789", 9) == 0x29B1);
    static const uint8_t EXAMPLE[] = {0x04, 0x01, 0x82, 0x07, 0x01, 0x01, 0x01, 0x01, 0x04,
                                      0x02, 0xFF, 0x64, 0x03, 0x8A, 0x57, 0x00};
    Frame pulse = {.version = 1, .type = FRAME_PULSE, .sequence = 7, .size = 4, .body = {2, 255, 100, 0}};
    uint8_t wire[FRAME_WIRE_MAX];
    CHECK(frame_encode(&pulse, wire) == sizeof EXAMPLE && memcmp(wire, EXAMPLE, sizeof EXAMPLE) == 0);
}

static void frames_of_every_size_survive_noise_before_them_but_not_a_flipped_bit(void)
{
    FrameReader reader = {0};
    for (unsigned round = 0; round < 2000; round++) {
        Frame sent = {.version = 1, .sequence = (uint16_t)round, .size = (uint8_t)(round % (FRAME_BODY_MAX + 1))};
        for (size_t i = 0; i < sent.size; i++)
            sent.body[i] = (uint8_t)(random_below(3) ? random_below(256) : 0);
        uint8_t wire[FRAME_WIRE_MAX], noise[600] = {0};
        size_t size = frame_encode(&sent, wire), noise_size = random_below(sizeof noise - 1);
        for (size_t i = 0; i < noise_size; i++)
            noise[i] = (uint8_t)random_below(256);

        Frame got;
        CHECK(count_frames(&reader, noise, noise_size + 1, &got) == 0);
        CHECK(count_frames(&reader, wire, size, &got) == 1);
        CHECK(got.sequence == sent.sequence && got.size == sent.size && !memcmp(got.body, sent.body, got.size));
        wire[random_below((uint32_t)size - 1)] ^= (uint8_t)(1 << random_below(8));
        CHECK(count_frames(&reader, wire, size, &got) == 0);
    }
}

static void random_packets_never_overrun_a_decoder(void)
{
    unsigned beacons = 0, reports = 0;
    for (unsigned round = 0; round < 100000; round++) {
        RadioPacket packet = {.heard_at = 0x010000, .size = (uint8_t)random_below(40)};
        for (size_t i = 0; i < sizeof packet.payload; i++)
            packet.payload[i] = (uint8_t)(i > 1 && round % 2 ? 0 : random_below(256));
        Beacon beacon;
        Report report;
        if (beacon_decode(&packet, &beacon)) {
            CHECK(beacon.pulse_count <= PULSES_MAX);
            beacons++;
        }
        if (report_decode(&packet, &report)) {
            CHECK(report.count <= report_capacity(report.device, report.has_health));
            reports++;
        }
    }
    CHECK(beacons > 0 && reports > 0);
}

static void a_report_keeps_its_times_across_the_wrap(void)
{
    Report sent = {.device = 2, .count = 2, .readings = {{.time = 0xFFFFF000}, {.time = 0x388, .data = {9}}}}, got;
    RadioPacket packet = {.heard_at = 0x1000};
    packet.size = (uint8_t)report_encode(&sent, packet.payload);
    CHECK(packet.size == RADIO_PAYLOAD_MAX && report_decode(&packet, &got) && got.count == 2);
    CHECK(got.readings[0].time == 0xFFFFF000 && got.readings[1].time == 0x388 && got.readings[1].data[0] == 9);
    packet.heard_at += 1000000;
    CHECK(!report_decode(&packet, &got));
}

static void the_clock_follows_a_changing_skew_and_ignores_a_stranger(void)
{
    NetClock clock = {0};
    uint32_t network = 0xFFF00000;
    double local = 4294000000.0;
    for (int cycle = 0; cycle < 2000; cycle++) {
        double ppm = cycle < 1000 ? 80 : -80;
        network += CYCLE_US;
        local += CYCLE_US * (1 - ppm * 1e-6);
        uint32_t timer = (uint32_t)(uint64_t)local;
        CHECK(netclock_observe(&clock, timer, network));
        CHECK(!netclock_observe(&clock, timer, network + 1234));
        if (cycle % 1000 == 999) {
            uint32_t later = (uint32_t)(uint64_t)(local + HOLDOVER_US * (1 - ppm * 1e-6));
            CHECK(abs(since(netclock_to_network(&clock, later), network + HOLDOVER_US)) <= 1);
            CHECK(abs(since(netclock_to_local(&clock, network + HOLDOVER_US), later)) <= 1);
            CHECK(fabs(netclock_skew_centi_ppm(&clock) / 100.0 - ppm) < 2);
        }
    }
    netclock_expire(&clock, clock.anchor + HOLDOVER_US + 1);
    CHECK(!clock.locked && netclock_observe(&clock, 5, 77) && netclock_to_network(&clock, 6) == 78);
}

static void a_full_outbox_drops_its_oldest_and_ignores_a_stale_acknowledgement(void)
{
    static Outbox outbox;
    Report report;
    for (uint32_t i = 0; i < 300; i++)
        outbox_add(&outbox, &(Reading){.time = i});
    CHECK(outbox.dropped == 300 - OUTBOX_SIZE);
    outbox_acknowledge(&outbox, (uint8_t)290); /* never sent */
    outbox_fill(&outbox, &report, 2);
    CHECK(report.from_oldest && report.count == 2 && report.readings[0].time == 268);
    outbox_fill(&outbox, &report, 2); /* no beacon between the two */
    CHECK(!report.from_oldest && report.readings[0].time == 270);
    outbox_acknowledge(&outbox, (uint8_t)270);
    outbox_fill(&outbox, &report, 2);
    CHECK(report.from_oldest && report.readings[0].time == 270);
}

static uint64_t ticks(double start, double seconds, double ppm)
{
    return (uint64_t)llround(start + seconds * TWR_TICKS_PER_MS * 1e3 * (1 + ppm * 1e-6)) & TWR_TIME_MASK;
}

static void ranging_holds_with_unequal_replies_skew_and_the_wrap_at_any_point(void)
{
    for (int round = 0; round < 10000; round++) {
        double metres = round % 10 ? 2 * world_uniform(&dice) - 0.2 : 90, flight = metres / 299702547;
        double response = flight + 2e-4 + 15e-3 * world_uniform(&dice);
        double final = response + flight + 2e-4 + 15e-3 * world_uniform(&dice);
        double a = (double)TWR_TIME_MASK - 2e9 * world_uniform(&dice);
        double b = (double)TWR_TIME_MASK - 2e9 * world_uniform(&dice);
        TwrTimes initiator = {ticks(a, 0, 40), ticks(a, response + flight, 40), ticks(a, final, 40)};
        TwrTimes responder = {ticks(b, flight, -40), ticks(b, response, -40), ticks(b, final + flight, -40)};
        int32_t mm;
        CHECK(twr_distance_mm(&initiator, &responder, &mm) && fabs(mm - metres * 1e3) < 6);
        responder.final = ticks(b, final + 0.03, -40); /* from a later exchange */
        CHECK(!twr_distance_mm(&initiator, &responder, &mm));
        responder.final = ticks(b, final + 1e-3, -40);
        CHECK(!twr_distance_mm(&initiator, &responder, &mm));
        CHECK(!twr_distance_mm(&(TwrTimes){0}, &(TwrTimes){0}, &mm));
    }
}

int main(void)
{
    RUN(the_crc_and_the_documented_frame_are_as_published);
    RUN(frames_of_every_size_survive_noise_before_them_but_not_a_flipped_bit);
    RUN(random_packets_never_overrun_a_decoder);
    RUN(a_report_keeps_its_times_across_the_wrap);
    RUN(the_clock_follows_a_changing_skew_and_ignores_a_stranger);
    RUN(a_full_outbox_drops_its_oldest_and_ignores_a_stale_acknowledgement);
    RUN(ranging_holds_with_unequal_replies_skew_and_the_wrap_at_any_point);
    return 0;
}
