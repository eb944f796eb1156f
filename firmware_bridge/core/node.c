#include "node.h"

void node_start(Node *node, Board *board, uint8_t device)
{
    node->vibrating = node->remembers_pulse = false;
    hal_motor(board, 0);
    uplink_start(&node->uplink, board, device);
    mpu6050_start(&node->mpu, board);
}

static void start_pulse(Node *node, const Pulse *pulse, uint32_t now)
{
    if (node->remembers_pulse && pulse->id == node->pulse_id)
        return;
    node->remembers_pulse = true;
    node->pulse_id = pulse->id;
    /* Longer than the repeats last, and over before a rebooted coordinator can reuse the id. */
    node->forget_pulse_at = now + HOLDOVER_US;

    uint32_t length_ms = (uint32_t)pulse->length * PULSE_UNIT_MS;
    node->vibrate_until = now + 1000 * (length_ms < PULSE_MAX_MS ? length_ms : PULSE_MAX_MS);
    node->vibrating = true;
    node->uplink.health.pulses++;
    hal_motor(node->uplink.board, length_ms > 0 ? pulse->intensity : 0);
}

static void obey(Node *node, const Beacon *beacon)
{
    mpu6050_set_rate(&node->mpu, beacon->rate_hz);
    for (size_t i = 0; i < beacon->pulse_count; i++)
        if (beacon->pulses[i].device == node->uplink.device)
            start_pulse(node, &beacon->pulses[i], hal_now(node->uplink.board));
}

static void end_pulse_when_due(Node *node)
{
    uint32_t now = hal_now(node->uplink.board);
    if (node->vibrating && reached(now, node->vibrate_until)) {
        node->vibrating = false;
        hal_motor(node->uplink.board, 0);
    }
    if (node->remembers_pulse && reached(now, node->forget_pulse_at))
        node->remembers_pulse = false;
}

void node_poll(Node *node)
{
    Beacon beacon;
    if (uplink_poll(&node->uplink, &beacon))
        obey(node, &beacon);
    end_pulse_when_due(node);

    uint8_t sample[SAMPLE_SIZE];
    uint32_t measured_at;
    if (uplink_can_wait(&node->uplink) && mpu6050_poll(&node->mpu, sample, &measured_at))
        uplink_add(&node->uplink, measured_at, sample);
    node->uplink.health.sensor_ok = node->mpu.state == MPU_RUNNING;
}
