/* The real core as seven nodes, a UWB pair and a coordinator. */
#include <math.h>

#include "check.h"
#include "observer.h"

enum { SENSOR_OK_AT = 0, UPTIME_AT = 4, SKEW_AT = 12, PRESENT_AT = 1, BAD_COMMANDS_AT = 2 };

static double sensor_rate_hz(const Observer *observer, size_t node, double nominal_hz)
{
    return nominal_hz * observer->world.boards[node].mpu.ticks_per_s / 1000;
}

static double loss_pct(const Observer *observer)
{
    double lost = 0, delivered = 0;
    for (size_t node = 0; node < NODE_COUNT; node++) {
        lost += observer->streams[node].lost;
        delivered += observer->streams[node].delivered;
    }
    return 100 * lost / (lost + delivered);
}

static double mean_rate_hz(const Observer *observer)
{
    double sum = 0;
    for (size_t node = 0; node < NODE_COUNT; node++)
        sum += rate_hz(observer, node);
    return sum / NODE_COUNT;
}

static void check_schedule_and_clocks(const Observer *observer)
{
    CHECK(observer->world.collisions == 0);
    CHECK(observer->world.late_sends == 0);
    CHECK(observer->world.serial_overflows == 0);
    CHECK(rms(&observer->sync_error_us) <= 10);
    CHECK(rms(&observer->stamp_error_us) <= 10);
    CHECK(observer->stamp_error_us.largest <= 20);
    CHECK(observer->latency_ms.largest < MAX_AGE_US / 1000 + 5);
}

static uint8_t pulse(Observer *observer, uint8_t node, uint8_t intensity, uint16_t length_ms)
{
    uint8_t body[4] = {node, intensity};
    put_le(body + 2, length_ms, 2);
    return observer_command(observer, SERIAL_VERSION, FRAME_PULSE, body, sizeof body);
}

static uint8_t set_rate(Observer *observer, uint16_t hz)
{
    uint8_t body[2];
    put_le(body, hz, 2);
    return observer_command(observer, SERIAL_VERSION, FRAME_SET_RATE, body, sizeof body);
}

static void holds_200_hz_through_loss_wrap_and_a_reboot(void)
{
    Observer *observer = observer_start(0.10, 10);
    observer_run(observer, 20);
    board_reboot(&observer->world.boards[3]);
    /* Its index starts again, so the samples that it missed show as a gap in time and not in `lost`. */
    observer_run(observer, 0.05);
    observer->streams[3].last_index = 255;
    observer_run(observer, 19.95);

    puts("40 s with 10 % of packets lost each way, +-40 ppm crystals, all timers wrapping, node 3 rebooting");
    puts("    device   sensor Hz   delivered Hz   lost   longest gap ms");
    for (size_t node = 0; node < NODE_COUNT; node++) {
        const Stream *stream = &observer->streams[node];
        printf("    node %zu   %9.1f   %12.1f   %4u   %14.0f\n", node, sensor_rate_hz(observer, node, 200),
               rate_hz(observer, node), stream->lost, stream->longest_gap * 1e3);
        CHECK(rate_hz(observer, node) > sensor_rate_hz(observer, node, 200) * (node == 3 ? 0.99 : 0.997));
        CHECK(stream->longest_gap < (node == 3 ? 0.3 : 0.11));
        CHECK(stream->healths > 100);
    }
    printf("    range    %9.1f   %12.1f   %4u   %14.0f\n", 100.0, rate_hz(observer, RANGEFINDER),
           observer->streams[RANGEFINDER].lost, observer->streams[RANGEFINDER].longest_gap * 1e3);
    printf("    rate %.1f Hz a node, %.3f %% of samples lost, %u collisions\n", mean_rate_hz(observer),
           loss_pct(observer), observer->world.collisions);
    printf("    sync error between devices %.2f us RMS (worst %.0f); of sample times %.2f us RMS (worst %.1f)\n",
           rms(&observer->sync_error_us), observer->sync_error_us.largest, rms(&observer->stamp_error_us),
           observer->stamp_error_us.largest);
    printf("    range error without noise %.1f mm RMS; air busy %.0f %%; serial line busy %.0f %%\n",
           rms(&observer->range_error_m) * 1e3, observer->world.air_time / 40 * 100,
           observer->world.serial_bytes / 40 / 1000);
    check_schedule_and_clocks(observer);
    CHECK(mean_rate_hz(observer) > 199.5);
    CHECK(rate_hz(observer, RANGEFINDER) > 92); /* three frames, each lost 2 % of the time */
    CHECK(observer->range_error_m.largest < 0.015);
    CHECK(get_le(observer->streams[3].health + UPTIME_AT, 4) == 19);
    CHECK(abs((int16_t)get_le(observer->streams[0].health + SKEW_AT, 2) - 8000) < 1000);
}

static void degrades_gently_as_loss_grows(void)
{
    puts("10 s at each level of packet loss");
    puts("    packets lost %   Hz a node   samples lost %   latency ms mean / worst   sync us RMS   range Hz");
    static const int LOSS_PCT[] = {0, 10, 20, 30, 50};
    for (size_t i = 0; i < COUNT_OF(LOSS_PCT); i++) {
        Observer *observer = observer_start(LOSS_PCT[i] / 100.0, 5);
        observer_run(observer, 10);
        printf("    %14d   %9.1f   %14.2f   %15.1f / %5.1f   %11.2f   %8.1f\n", LOSS_PCT[i],
               mean_rate_hz(observer), loss_pct(observer), mean(&observer->latency_ms),
               observer->latency_ms.largest, rms(&observer->sync_error_us), rate_hz(observer, RANGEFINDER));
        check_schedule_and_clocks(observer);
        CHECK(mean_rate_hz(observer) > 120);
        if (LOSS_PCT[i] == 0)
            CHECK(loss_pct(observer) == 0 && observer->latency_ms.largest < 8 &&
                  fabs(rate_hz(observer, RANGEFINDER) - 100) < 0.2);
    }
}

static void a_short_fade_loses_nothing_and_a_long_one_brings_nothing_stale(void)
{
    Observer *observer = observer_start(0, 1);
    Board *node = &observer->world.boards[5];
    static const double FADES_S[] = {0.08, 0.15, 1.28, 3};
    for (size_t i = 0; i < COUNT_OF(FADES_S); i++) {
        observer_begin(observer);
        observer_run(observer, 0.1);
        node->out_of_reach = true;
        observer_run(observer, FADES_S[i]);
        CHECK((observer->status.body[PRESENT_AT] == 0xFF) == (FADES_S[i] < 0.5));
        node->out_of_reach = false;
        observer_run(observer, 0.3);
        CHECK(observer->streams[5].longest_gap < (i == 0 ? 0.006 : FADES_S[i] + 0.015));
        CHECK(observer->world.now - observer->streams[5].last_measured < 0.012);
        CHECK(observer->streams[4].longest_gap < 0.006);
        check_schedule_and_clocks(observer);
    }
}

static void devices_follow_a_rebooted_coordinator_without_colliding(void)
{
    Observer *observer = observer_start(0, 100);
    for (int reboot = 0; reboot < 5; reboot++) {
        observer->in_sequence = false;
        board_reboot(&observer->world.boards[COORDINATOR]);
        observer_run(observer, 0.5011);
        for (size_t device = 0; device < DEVICE_COUNT; device++) {
            CHECK(observer->streams[device].longest_gap < 0.3);
            CHECK(observer->world.now - observer->streams[device].last_measured < 0.02);
        }
    }
    check_schedule_and_clocks(observer);
}

static void sensors_that_fail_are_reported_and_come_back(void)
{
    Observer *observer = observer_start(0, 100);
    Board *boards = observer->world.boards;
    boards[1].mpu.unplugged = boards[RANGEFINDER].dw.unplugged = true;
    mpu_model_reset(&boards[2]); /* a brown-out: it still answers, but asleep */
    observer_run(observer, 0.5);
    CHECK(!observer->streams[1].health[SENSOR_OK_AT] && !observer->streams[RANGEFINDER].health[SENSOR_OK_AT]);
    CHECK(observer->streams[0].health[SENSOR_OK_AT] && observer->status.body[PRESENT_AT] == 0xFF);

    boards[1].mpu.unplugged = boards[RANGEFINDER].dw.unplugged = false;
    hal_sensor_reset(&boards[RANGE_PARTNER], false); /* loses its settings */
    observer_run(observer, 0.5);
    observer_begin(observer);
    observer_run(observer, 0.5);
    CHECK(rate_hz(observer, 1) > 190 && rate_hz(observer, 2) > 190 && rate_hz(observer, RANGEFINDER) > 95);
    CHECK(observer->streams[1].health[SENSOR_OK_AT] && observer->range_error_m.largest < 0.015);
    check_schedule_and_clocks(observer);
}

static void the_host_sets_the_rate(void)
{
    Observer *observer = observer_start(0.1, 100);
    static const uint16_t RATES_HZ[] = {50, 125, 100, 200};
    for (size_t i = 0; i < COUNT_OF(RATES_HZ); i++) {
        CHECK(set_rate(observer, RATES_HZ[i]) == REPLY_OK);
        board_reboot(&observer->world.boards[0]); /* the beacons tell a newcomer too */
        observer_run(observer, 0.4);
        observer_begin(observer);
        observer_run(observer, 1);
        CHECK(observer->status.body[0] == RATES_HZ[i]);
        CHECK(fabs(mean_rate_hz(observer) / RATES_HZ[i] - 1) < 0.02);
        CHECK(fabs(rate_hz(observer, 0) / RATES_HZ[i] - 1) < 0.08);
    }
}

static void bad_commands_are_refused(void)
{
    Observer *observer = observer_start(0, 100);
    CHECK(set_rate(observer, 0) == REPLY_BAD_ARGUMENT && set_rate(observer, 456) == REPLY_BAD_ARGUMENT);
    CHECK(pulse(observer, 0, 255, PULSE_MAX_MS + 1) == REPLY_BAD_ARGUMENT);
    CHECK(pulse(observer, RANGEFINDER, 255, 100) == REPLY_BAD_ARGUMENT);
    CHECK(observer_command(observer, SERIAL_VERSION, FRAME_PULSE, NULL, 0) == REPLY_BAD_ARGUMENT);
    CHECK(observer_command(observer, SERIAL_VERSION, 0xEE, NULL, 0) == REPLY_UNKNOWN_COMMAND);
    CHECK(observer_command(observer, 2, FRAME_SET_RATE, (const uint8_t[]){50, 0}, 2) == REPLY_WRONG_VERSION);
    world_send_serial(&observer->world, (const uint8_t *)"AT+CGMI\r\n", 10);
    observer->world.boards[6].powered = false;
    observer_run(observer, 0.6);
    CHECK(pulse(observer, 6, 255, 100) == REPLY_DEVICE_ABSENT);
    CHECK(get_le(observer->status.body + BAD_COMMANDS_AT, 2) == 1 && observer->status.body[0] == 200);
    CHECK(observer->world.boards[0].motor_starts == 0);
}

static void a_pulse_starts_once_and_ends_by_itself(void)
{
    Observer *observer = observer_start(0, 1.2);
    Board *boards = observer->world.boards;
    double asked = observer->world.now;
    for (uint8_t node = 0; node < NODE_COUNT; node++) /* more than one beacon holds */
        CHECK(pulse(observer, node, (uint8_t)(100 + node), 60) == REPLY_OK);
    observer_run(observer, 0.02);
    for (uint8_t node = 0; node < NODE_COUNT; node++)
        CHECK(boards[node].motor == 100 + node && boards[node].motor_started - asked < 0.02);
    observer_run(observer, 0.15);
    for (Board *node = boards; node->id < NODE_COUNT; node++)
        CHECK(node->motor_starts == 1 && fabs(node->motor_stopped - node->motor_started - 0.06) < 0.001);

    CHECK(pulse(observer, 1, 255, 1000) == REPLY_OK && pulse(observer, 2, 255, 1000) == REPLY_OK);
    observer_run(observer, 0.05);
    CHECK(pulse(observer, 1, 255, 0) == REPLY_OK); /* stops it */
    observer_run(observer, 0.02);
    CHECK(boards[1].motor == 0 && boards[2].motor == 255);
    boards[COORDINATOR].powered = false;
    observer_run(observer, 1.1);
    CHECK(boards[2].motor == 0 && fabs(boards[2].motor_stopped - boards[2].motor_started - 1) < 0.001);
}

static void pulses_survive_loss_and_are_never_late(void)
{
    Observer *observer = observer_start(0.1, 100);
    Board *node = &observer->world.boards[4];
    enum { PULSES = 100 };
    Tally delay = {0};
    for (int i = 0; i < PULSES; i++) {
        double asked = observer->world.now;
        unsigned starts = node->motor_starts;
        CHECK(pulse(observer, 4, 255, 10) == REPLY_OK);
        observer_run(observer, 0.0503);
        CHECK(node->motor_starts <= starts + 1);
        if (node->motor_starts > starts) {
            delay.count++;
            delay.sum += node->motor_started - asked;
            CHECK(node->motor_started - asked < 0.035);
        }
    }
    printf("    with 10 %% of packets lost, %.0f of %d pulses started, after %.1f ms on average\n", delay.count,
           PULSES, mean(&delay) * 1e3);
    CHECK(delay.count >= 0.95 * PULSES);
}

int main(void)
{
    RUN(holds_200_hz_through_loss_wrap_and_a_reboot);
    RUN(degrades_gently_as_loss_grows);
    RUN(a_short_fade_loses_nothing_and_a_long_one_brings_nothing_stale);
    RUN(devices_follow_a_rebooted_coordinator_without_colliding);
    RUN(sensors_that_fail_are_reported_and_come_back);
    RUN(the_host_sets_the_rate);
    RUN(bad_commands_are_refused);
    RUN(a_pulse_starts_once_and_ends_by_itself);
    RUN(pulses_survive_loss_and_are_never_late);
    return 0;
}
