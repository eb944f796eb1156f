#include "twr.h"

/* The two limits also keep every product below within 63 bits. */
enum {
    LONGEST_SPAN = 20 * TWR_TICKS_PER_MS,
    LONGEST_FLIGHT = 21320,
    MM_PER_10000_TICKS = 46904, /* light in air */
};

static int64_t span(uint64_t from, uint64_t to)
{
    return (int64_t)((to - from) & TWR_TIME_MASK);
}

bool twr_distance_mm(const TwrTimes *initiator, const TwrTimes *responder, int32_t *distance_mm)
{
    int64_t round_a = span(initiator->poll, initiator->response);
    int64_t reply_a = span(initiator->response, initiator->final);
    int64_t reply_b = span(responder->poll, responder->response);
    int64_t round_b = span(responder->response, responder->final);
    if (round_a > LONGEST_SPAN || reply_a > LONGEST_SPAN || reply_b > LONGEST_SPAN || round_b > LONGEST_SPAN)
        return false;

    /* flight = excess / total, whatever the two reply times and the two crystals' errors. */
    int64_t excess = round_a * round_b - reply_a * reply_b;
    int64_t total = round_a + round_b + reply_a + reply_b;
    if (total == 0 || excess > LONGEST_FLIGHT * total || excess < -LONGEST_FLIGHT * total)
        return false;
    *distance_mm = (int32_t)(excess * MM_PER_10000_TICKS / (total * 10000));
    return true;
}
