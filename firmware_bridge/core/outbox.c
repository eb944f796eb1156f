#include "outbox.h"

static uint8_t span(uint8_t from, uint8_t to)
{
    return (uint8_t)(to - from);
}

static void drop_oldest(Outbox *outbox)
{
    if (outbox->cursor == outbox->oldest)
        outbox->cursor++;
    if (outbox->sent == outbox->oldest)
        outbox->sent++;
    outbox->oldest++;
    outbox->dropped++;
}

void outbox_add(Outbox *outbox, const Reading *reading)
{
    if (span(outbox->oldest, outbox->next) == OUTBOX_SIZE)
        drop_oldest(outbox);
    outbox->readings[outbox->next++ % OUTBOX_SIZE] = *reading;
}

void outbox_acknowledge(Outbox *outbox, uint8_t wanted)
{
    /* Any other index dates from before a drop or a reboot. */
    if (span(outbox->oldest, wanted) <= span(outbox->oldest, outbox->sent))
        outbox->oldest = wanted;
    outbox->cursor = outbox->oldest;
}

void outbox_drop_before(Outbox *outbox, uint32_t time)
{
    while (outbox->oldest != outbox->next &&
           !reached(outbox->readings[outbox->oldest % OUTBOX_SIZE].time, time))
        drop_oldest(outbox);
}

void outbox_drop_all(Outbox *outbox)
{
    while (outbox->oldest != outbox->next)
        drop_oldest(outbox);
}

uint8_t outbox_waiting(const Outbox *outbox)
{
    return span(outbox->cursor, outbox->next);
}

void outbox_fill(Outbox *outbox, Report *report, uint8_t capacity)
{
    /* After a missed beacon the cursor is ahead of `oldest`: most likely the last report arrived.
     * In case it did not, any spare room repeats its end. */
    uint8_t index = outbox->cursor;
    while (index != outbox->oldest && span(index, outbox->next) < capacity)
        index--;
    report->first_index = index;
    report->from_oldest = index == outbox->oldest;
    for (report->count = 0; report->count < capacity && index != outbox->next; index++)
        report->readings[report->count++] = outbox->readings[index % OUTBOX_SIZE];

    outbox->cursor = index;
    if (span(outbox->oldest, index) > span(outbox->oldest, outbox->sent))
        outbox->sent = index;
}
