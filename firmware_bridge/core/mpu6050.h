/* Sets up and reads an MPU6050, one bus transfer a step, and starts over whenever it fails. */
#ifndef MPU6050_H
#define MPU6050_H

#include "packets.h"

typedef enum { MPU_RESET, MPU_CONFIGURE, MPU_VERIFY, MPU_RUNNING } MpuState;

typedef struct {
    Board *board;
    MpuState state;
    uint8_t rate_hz;
    uint8_t next_setting;
    uint32_t deadline; /* running: when silence becomes a fault; otherwise: when the next step is due */
} Mpu6050;

void mpu6050_start(Mpu6050 *mpu, Board *board);
void mpu6050_set_rate(Mpu6050 *mpu, uint8_t rate_hz);
/* True with a sample (acc x y z, gyr x y z, little-endian) and the local time at which it was ready. */
bool mpu6050_poll(Mpu6050 *mpu, uint8_t sample[SAMPLE_SIZE], uint32_t *at);

#endif
