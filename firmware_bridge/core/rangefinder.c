#include "rangefinder.h"

enum { POLL = 0xD1, RESPONSE = 0xD2, FINAL = 0xD3 };
enum { KIND_AT, PAIR_AT, EXCHANGE_AT, HEADER_SIZE, FINAL_SIZE = HEADER_SIZE + 3 * 5 };
enum {
    RANGE_PERIOD_US = 10000,
    PATIENCE_US = 25000,
    FINAL_DELAY = 3 * TWR_TICKS_PER_MS / 2, /* about twice what the SPI transfers and the preamble take */
};

void rangefinder_start(Rangefinder *finder, Board *board, uint8_t device, uint8_t pair,
                       uint16_t antenna_delay)
{
    *finder = (Rangefinder){.pair = pair};
    uplink_start(&finder->uplink, board, device);
    dw1000_start(&finder->dw, board, antenna_delay);
}

static void send_short(Rangefinder *finder, uint8_t kind)
{
    const uint8_t frame[HEADER_SIZE] = {kind, finder->pair, finder->exchange};
    dw1000_send(&finder->dw, frame, sizeof frame);
    finder->exchange_open = true;
}

static void send_final(Rangefinder *finder, uint64_t response_heard)
{
    uint64_t send_at = (response_heard + FINAL_DELAY) & TWR_TIME_MASK;
    uint8_t frame[FINAL_SIZE] = {FINAL, finder->pair, finder->exchange};
    uint8_t *at = put_le40(frame + HEADER_SIZE, dw1000_sent_at(&finder->dw));
    at = put_le40(at, response_heard);
    put_le40(at, dw1000_departure(&finder->dw, send_at));
    dw1000_send_at(&finder->dw, frame, sizeof frame, send_at);
    finder->exchange_open = false;
}

static void report_distance(Rangefinder *finder, const uint8_t *times, uint64_t final_heard)
{
    TwrTimes theirs = {get_le40(times), get_le40(times + 5), get_le40(times + 10)};
    TwrTimes ours = {finder->poll_heard, dw1000_sent_at(&finder->dw), final_heard};
    int32_t distance_mm;
    if (twr_distance_mm(&theirs, &ours, &distance_mm)) {
        uint8_t data[RANGE_SIZE];
        put_le(data, (uint32_t)distance_mm, RANGE_SIZE);
        uplink_add(&finder->uplink, finder->responded_at, data);
    }
    finder->exchange_open = false;
}

static void take_frame(Rangefinder *finder, bool is_partner)
{
    uint8_t frame[DW1000_FRAME_MAX];
    uint64_t heard_at;
    size_t size = dw1000_receive(&finder->dw, frame, &heard_at);
    bool ours = size >= HEADER_SIZE && frame[PAIR_AT] == finder->pair;
    bool expected = ours && finder->exchange_open && frame[EXCHANGE_AT] == finder->exchange;

    if (is_partner && expected && frame[KIND_AT] == RESPONSE) {
        send_final(finder, heard_at);
    } else if (!is_partner && ours && frame[KIND_AT] == POLL) {
        finder->exchange = frame[EXCHANGE_AT];
        finder->poll_heard = heard_at;
        send_short(finder, RESPONSE);
        finder->responded_at = hal_now(finder->dw.board);
        finder->deadline = finder->responded_at + PATIENCE_US;
    } else {
        if (!is_partner && expected && frame[KIND_AT] == FINAL && size == FINAL_SIZE)
            report_distance(finder, frame + HEADER_SIZE, heard_at);
        dw1000_listen(&finder->dw);
    }
}

static void meet_deadline(Rangefinder *finder, bool is_partner)
{
    Dw1000 *dw = &finder->dw;
    finder->exchange_open = false;
    finder->deadline += is_partner ? RANGE_PERIOD_US : PATIENCE_US;
    if (!dw1000_is_alive(dw)) {
        dw1000_start(dw, dw->board, dw->antenna_delay);
    } else if (is_partner) {
        finder->exchange++;
        send_short(finder, POLL);
    } else {
        dw1000_listen(dw);
    }
}

void rangefinder_poll(Rangefinder *finder)
{
    Board *board = finder->dw.board;
    bool is_partner = finder->uplink.device == RANGE_PARTNER;
    if (!is_partner) {
        Beacon beacon;
        finder->uplink.health.sensor_ok = finder->dw.ready;
        uplink_poll(&finder->uplink, &beacon);
        if (!uplink_can_wait(&finder->uplink))
            return;
    }
    uint32_t edge_at;
    bool interrupted = hal_sensor_edge(board, &edge_at);
    if (!finder->dw.ready) {
        dw1000_set_up(&finder->dw);
        finder->deadline = hal_now(board);
    } else if (interrupted) {
        take_frame(finder, is_partner);
    } else if (reached(hal_now(board), finder->deadline)) {
        meet_deadline(finder, is_partner);
    }
}
