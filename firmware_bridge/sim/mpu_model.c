/* An MPU6050 behind I2C: it sleeps until woken, keeps its own time, and scales by its range registers. */
#include "world.h"

#include <string.h>

#define BUS_BYTE_S 28e-6 /* nine clocks at 400 kHz, and the loop around them */
#define RESET_S 0.05

enum { DIVIDER = 0x19, FILTER, GYRO_RANGE, ACC_RANGE, INTERRUPTS = 0x38, DATA = 0x3B, POWER = 0x6B };
enum { ASLEEP = 0x40, RESET = 0x80 };

void mpu_model_reset(Board *board)
{
    memset(board->mpu.registers, 0, sizeof board->mpu.registers);
    board->mpu.registers[POWER] = ASLEEP;
}

static void latch(MpuModel *mpu, const int16_t widest_range_counts[6])
{
    for (size_t axis = 0; axis < 6; axis++) {
        int range = mpu->registers[axis < 3 ? ACC_RANGE : GYRO_RANGE] >> 3 & 3;
        int counts = widest_range_counts[axis] * (8 >> range);
        uint16_t word = (uint16_t)(counts > INT16_MAX ? INT16_MAX : counts < INT16_MIN ? INT16_MIN : counts);
        uint8_t *to = mpu->registers + DATA + 2 * (axis < 3 ? axis : axis + 1); /* past the temperature */
        to[0] = (uint8_t)(word >> 8);
        to[1] = (uint8_t)word;
    }
}

void mpu_model_step(Board *board)
{
    MpuModel *mpu = &board->mpu;
    double t = mpu->next_sample;
    if (t > board->world->now)
        return;
    bool filtered = mpu->registers[FILTER] >= 1 && mpu->registers[FILTER] <= 6;
    mpu->next_sample += (1 + mpu->registers[DIVIDER]) / (mpu->ticks_per_s * (filtered ? 1 : 8));
    if (mpu->unplugged || mpu->registers[POWER] & ASLEEP)
        return;
    int16_t counts[6];
    board->world->sense(board->world, board->id, t, counts);
    latch(mpu, counts);
    if (mpu->registers[INTERRUPTS] & 1)
        board_raise_edge(board, t);
}

static bool answers(Board *board, uint8_t address, size_t bus_bytes)
{
    board->cpu += BUS_BYTE_S * (double)bus_bytes;
    return address == 0x68 && !board->mpu.unplugged && board->cpu > board->mpu.busy_until;
}

bool hal_i2c_write(Board *board, uint8_t address, uint8_t reg, uint8_t value)
{
    if (!answers(board, address, 3))
        return false;
    if (reg == POWER && value & RESET) {
        mpu_model_reset(board);
        board->mpu.busy_until = board->cpu + RESET_S;
    } else if (reg == POWER || !(board->mpu.registers[POWER] & ASLEEP)) {
        board->mpu.registers[reg] = value;
    }
    return true;
}

bool hal_i2c_read(Board *board, uint8_t address, uint8_t reg, uint8_t *bytes, size_t size)
{
    if (!answers(board, address, 3 + size))
        return false;
    memcpy(bytes, board->mpu.registers + reg, size);
    return true;
}
