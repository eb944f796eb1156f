#include "world.h"

#include <math.h>

#define TIMER_SPAN 4294967296.0
#define LOOP_S 25e-6        /* one idle turn of a main loop */
#define SERIAL_BYTE_S 10e-6 /* on the line */
#define FRAMING_BYTE_S 5e-6 /* a guess at the CPU's time to check, stuff and send one byte */

enum { SERIAL_QUEUE = 2048, CHANNEL = 80 };

double world_uniform(World *world)
{
    world->random = world->random * 6364136223846793005u + 1442695040888963407u;
    return ((double)(world->random >> 11) + 0.5) / 9007199254740992.0;
}

double world_normal(World *world)
{
    double radius = sqrt(-2 * log(world_uniform(world)));
    return radius * cos(6.283185307179586 * world_uniform(world));
}

double board_clock_us(const Board *board, double t)
{
    return board->clock_at_zero_us + t * (1e6 + board->ppm);
}

uint32_t board_timer(const Board *board, double t)
{
    return (uint32_t)(int64_t)board_clock_us(board, t);
}

double board_time_of(const Board *board, uint32_t timer)
{
    double tick = floor(board_clock_us(board, board->cpu)) + since(timer, board_timer(board, board->cpu));
    return (tick - board->clock_at_zero_us) / (1e6 + board->ppm);
}

void board_raise_edge(Board *board, double t)
{
    board->edge = true;
    board->edge_at = board_timer(board, t);
}

static void boot(Board *board)
{
    board->powered = true;
    board->cpu = board->world->now;
    board->edge = board->on_air_soon = false;
    board->inbox_count = 0;
    if (board->id < NODE_COUNT)
        node_start(&board->node, board, board->id);
    else if (board->id == COORDINATOR)
        coordinator_start(&board->coordinator, board);
    else
        rangefinder_start(&board->finder, board, board->id, CHANNEL, DW1000_ANTENNA_DELAY);
}

void board_reboot(Board *board)
{
    board->clock_at_zero_us -= board_clock_us(board, board->world->now);
    boot(board);
}

void world_start(World *world, uint64_t seed, double wrap_at)
{
    /* The coordinator is at one extreme and node 0 at the other: the worst case is always present. */
    static const double PPM[BOARD_COUNT] = {-40, 40, -27, 13, 0, 31, -9, -35, 22, 40};
    world->random = seed;
    for (uint8_t id = 0; id < BOARD_COUNT; id++) {
        Board *board = &world->boards[id];
        *board = (Board){.world = world, .id = id, .ppm = PPM[id]};
        board->clock_at_zero_us = TIMER_SPAN - 1e6 * (wrap_at + world_uniform(world));
        board->mpu.ticks_per_s = 1000 * (0.99 + 0.02 * id / (NODE_COUNT - 1));
        mpu_model_reset(board);
        board->dw.ticks_per_s = TWR_TICKS_PER_MS * 1e3 * (id == RANGEFINDER ? 1 + 20e-6 : 1 - 20e-6);
        board->dw.first_tick = -(wrap_at + world_uniform(world)) * board->dw.ticks_per_s;
        boot(board);
    }
}

static void run_board(Board *board)
{
    if (board->id < NODE_COUNT)
        mpu_model_step(board);
    else if (board->id != COORDINATOR)
        dw_model_step(board);
    if (board->cpu > board->world->now)
        return;
    board->cpu = board->world->now;
    if (board->id < NODE_COUNT)
        node_poll(&board->node);
    else if (board->id == COORDINATOR)
        coordinator_poll(&board->coordinator);
    else
        rangefinder_poll(&board->finder);
}

void world_run_until(World *world, double t)
{
    while (world->now < t) {
        world->now += LOOP_S;
        air_step(world);
        for (Board *board = world->boards; board < world->boards + BOARD_COUNT; board++)
            if (board->powered)
                run_board(board);
    }
}

void world_send_serial(World *world, const uint8_t *bytes, size_t size)
{
    for (; size > 0 && world->serial_in_count - world->serial_in_taken < SERIAL_IN_SIZE; size--)
        world->serial_in[world->serial_in_count++ % SERIAL_IN_SIZE] = *bytes++;
}

uint32_t hal_now(Board *board)
{
    return board_timer(board, board->cpu);
}

bool hal_serial_write(Board *board, const uint8_t *bytes, size_t size)
{
    World *world = board->world;
    board->cpu += FRAMING_BYTE_S * (double)size;
    double done = fmax(world->serial_idle_at, board->cpu) + SERIAL_BYTE_S * (double)size;
    if (done - board->cpu > SERIAL_QUEUE * SERIAL_BYTE_S) {
        world->serial_overflows++;
        return false;
    }
    world->serial_idle_at = done;
    world->serial_bytes += (double)size;
    world->on_serial(world, done, bytes, size);
    return true;
}

bool hal_serial_read(Board *board, uint8_t *byte)
{
    World *world = board->world;
    if (world->serial_in_taken == world->serial_in_count)
        return false;
    *byte = world->serial_in[world->serial_in_taken++ % SERIAL_IN_SIZE];
    return true;
}

bool hal_sensor_edge(Board *board, uint32_t *at)
{
    if (!board->edge)
        return false;
    board->edge = false;
    *at = board->edge_at;
    return true;
}

void hal_motor(Board *board, uint8_t intensity)
{
    if (intensity > 0) {
        board->motor_starts++;
        board->motor_started = board->cpu;
    } else if (board->motor > 0) {
        board->motor_stopped = board->cpu;
    }
    board->motor = intensity;
}

uint16_t hal_battery_mv(Board *board)
{
    return (uint16_t)(4000 - 20 * board->id);
}
