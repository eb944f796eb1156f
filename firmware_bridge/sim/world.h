/* Ten boards running the real core in simulated time, with a lossy radio between them.
 * Times here are true seconds; each board sees only its own imperfect clock. */
#ifndef WORLD_H
#define WORLD_H

#include "coordinator.h"
#include "node.h"
#include "rangefinder.h"

enum { COORDINATOR = RANGE_PARTNER + 1, BOARD_COUNT, INBOX_SIZE = 8, SERIAL_IN_SIZE = 256 };

typedef struct World World;

typedef struct {
    bool unplugged;
    double ticks_per_s; /* its own oscillator, 1 kHz give or take 1 % */
    double busy_until, next_sample;
    uint8_t registers[128];
} MpuModel;

typedef struct {
    bool unplugged, in_reset, listening, then_listen, interrupt_high;
    double ticks_per_s, first_tick;
    double listening_since, sending_until, departure; /* sending_until is 0 when nothing is on its way */
    uint8_t files[0x40][32];
    uint8_t rx_antenna_delay[2];
} DwModel;

struct Board {
    World *world;
    uint8_t id;
    bool powered;
    double ppm;
    double clock_at_zero_us;
    double cpu; /* how far its program has got: ahead of the world while it is busy */

    bool on_air_soon, fading, out_of_reach;
    double deaf_from, deaf_until, address_ends, packet_ends;
    RadioPacket outgoing, inbox[INBOX_SIZE];
    size_t inbox_count;

    bool edge;
    uint32_t edge_at;
    MpuModel mpu;
    DwModel dw;

    uint8_t motor;
    unsigned motor_starts;
    double motor_started, motor_stopped;

    union {
        Node node;
        Rangefinder finder;
        Coordinator coordinator;
    };
};

struct World {
    /* Set by the user of the world. */
    void *user;
    void (*sense)(World *world, uint8_t node, double t, int16_t acc_gyr[6]);
    double (*distance_m)(World *world, double t);
    void (*on_serial)(World *world, double arrival, const uint8_t *bytes, size_t size);
    double loss;          /* the share of packets that each receiver misses, half of them in fades */
    double uwb_loss;      /* of each frame */
    double range_noise_m; /* of each timestamp */

    double now;
    uint64_t random;
    Board boards[BOARD_COUNT];
    unsigned collisions, late_sends, serial_overflows;
    double serial_idle_at, serial_bytes, air_time;
    uint8_t serial_in[SERIAL_IN_SIZE];
    size_t serial_in_count, serial_in_taken;
};

/* Powers every board, with crystals spread over +-40 ppm. All 32-bit timers and both DW1000 clocks are
 * set to wrap within a second after `wrap_at`. */
void world_start(World *world, uint64_t seed, double wrap_at);
void world_run_until(World *world, double t);
/* The timer restarts from zero, and the sensor keeps its state. */
void board_reboot(Board *board);
void world_send_serial(World *world, const uint8_t *bytes, size_t size);

double board_clock_us(const Board *board, double t);
uint32_t board_timer(const Board *board, double t);
double board_time_of(const Board *board, uint32_t timer);
void board_raise_edge(Board *board, double t);

double world_uniform(World *world);
double world_normal(World *world);

void air_step(World *world);
void mpu_model_reset(Board *board);
void mpu_model_step(Board *board);
void dw_model_step(Board *board);

#endif
