/* Readings that the coordinator has not acknowledged yet, and the choice of which to send. */
#ifndef OUTBOX_H
#define OUTBOX_H

#include "packets.h"

enum { OUTBOX_SIZE = 32 }; /* divides 256, and holds MAX_AGE_US at the highest rate */

/* All zeros is empty. The indices wrap, and keep the order oldest <= cursor <= sent <= next. */
typedef struct {
    uint8_t oldest;
    uint8_t cursor; /* where the next report carries on */
    uint8_t sent;   /* one past the newest that was ever sent */
    uint8_t next;
    uint16_t dropped;
    Reading readings[OUTBOX_SIZE];
} Outbox;

void outbox_add(Outbox *outbox, const Reading *reading);
/* Takes a beacon's word: all before `wanted` has arrived, and the rest must go again. */
void outbox_acknowledge(Outbox *outbox, uint8_t wanted);
void outbox_drop_before(Outbox *outbox, uint32_t time);
void outbox_drop_all(Outbox *outbox);

/* How many readings the next report would have to carry to leave none waiting. */
uint8_t outbox_waiting(const Outbox *outbox);
/* Sets the report's readings, `count`, `first_index` and `from_oldest`. */
void outbox_fill(Outbox *outbox, Report *report, uint8_t capacity);

#endif
