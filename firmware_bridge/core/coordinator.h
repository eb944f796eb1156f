/* The coordinator: sends the beacons, passes reports to the host in order, and takes its commands. */
#ifndef COORDINATOR_H
#define COORDINATOR_H

#include "framing.h"
#include "packets.h"

/* What the coordinator knows of one device. */
typedef struct {
    bool present;
    uint32_t heard_at;
    uint32_t accepted_until; /* the time of its newest reading */
    Pulse pulse;
    uint8_t pulse_cycles_left;
} Peer;

typedef struct {
    Board *board;
    bool beaconing;
    Beacon beacon; /* the next one */
    Peer peers[DEVICE_COUNT];
    uint8_t first_in_turn; /* for room in the beacon, when more pulses wait than fit */
    Report report;         /* the last one heard */
    uint8_t passed_on;     /* how many of its readings are dealt with */
    FrameReader reader;
    uint16_t sequence;
    uint32_t status_due;
    uint16_t bad_commands;
    uint16_t bad_reports;
    uint16_t late_beacons;
} Coordinator;

void coordinator_start(Coordinator *coordinator, Board *board);
void coordinator_poll(Coordinator *coordinator);

#endif
