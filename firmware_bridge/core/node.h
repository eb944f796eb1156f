/* A worn node: an MPU6050, and a vibration motor that stops by the node's own clock. */
#ifndef NODE_H
#define NODE_H

#include "mpu6050.h"
#include "uplink.h"

typedef struct {
    Uplink uplink;
    Mpu6050 mpu;
    bool vibrating;
    uint32_t vibrate_until;
    bool remembers_pulse; /* beacons repeat a pulse, and it must start only once */
    uint8_t pulse_id;
    uint32_t forget_pulse_at;
} Node;

void node_start(Node *node, Board *board, uint8_t device);
void node_poll(Node *node);

#endif
