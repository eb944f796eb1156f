/* Plays a walk through the whole simulated network, and writes what the coordinator sends to the host.
 *
 *     walk LOSS < motion > frames
 *
 * motion: a row each millisecond of 43 float32. For each of the seven nodes, acceleration in m/s^2 and
 *         angular rate in rad/s; then the distance between the feet in metres.
 * frames: for each, a float64 (when its last byte reaches the host, in seconds), a byte for its size,
 *         and its bytes. Numbers are in the host's byte order. */
#include "world.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { COLUMNS = 6 * NODE_COUNT + 1, ROWS_MAX = 120000 };

#define ROW_S 1e-3
#define COUNTS_PER_M_S2 (2048 / 9.80665)
#define COUNTS_PER_RAD_S (16.4 * 57.29577951308232)

static float motion[ROWS_MAX + 1][COLUMNS];
static size_t rows;

static double interpolate(size_t column, double t)
{
    double position = fmin(t / ROW_S, (double)rows - 2);
    size_t row = (size_t)position;
    return motion[row][column] + (position - (double)row) * (motion[row + 1][column] - motion[row][column]);
}

static void sense(World *world, uint8_t node, double t, int16_t acc_gyr[6])
{
    (void)world;
    for (size_t axis = 0; axis < 6; axis++) {
        double counts = interpolate(6u * node + axis, t) * (axis < 3 ? COUNTS_PER_M_S2 : COUNTS_PER_RAD_S);
        acc_gyr[axis] = (int16_t)lround(fmax(INT16_MIN, fmin(INT16_MAX, counts)));
    }
}

static double distance_m(World *world, double t)
{
    (void)world;
    return interpolate(COLUMNS - 1, t);
}

static void write_frame(World *world, double arrival, const uint8_t *bytes, size_t size)
{
    (void)world;
    fwrite(&arrival, sizeof arrival, 1, stdout);
    putchar((int)size);
    fwrite(bytes, 1, size, stdout);
}

int main(int argc, char **argv)
{
    static World world = {.sense = sense, .distance_m = distance_m, .on_serial = write_frame};
    char *end = NULL;
    if (argc == 2)
        world.loss = strtod(argv[1], &end);
    if (!end || *end || !(world.loss >= 0 && world.loss < 1)) {
        fputs("usage: walk LOSS < motion > frames, with LOSS from 0 to below 1\n", stderr);
        return 2;
    }
    rows = fread(motion, sizeof motion[0], COUNT_OF(motion), stdin);
    if (rows < 2 || rows > ROWS_MAX) {
        fprintf(stderr, "walk: the motion must have from 2 to %d rows\n", ROWS_MAX);
        return 2;
    }
    double duration = (double)rows * ROW_S;
    world.uwb_loss = world.loss / 5;
    world.range_noise_m = 0.04;
    world_start(&world, 1, duration / 2);
    world_run_until(&world, duration);
    return fflush(stdout) != 0 || ferror(stdout);
}
