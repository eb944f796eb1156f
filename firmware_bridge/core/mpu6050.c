#include "mpu6050.h"

enum {
    ADDRESS = 0x68,

    SMPLRT_DIV = 0x19,
    CONFIG = 0x1A,
    GYRO_CONFIG = 0x1B,
    ACCEL_CONFIG = 0x1C,
    INT_PIN_CFG = 0x37,
    INT_ENABLE = 0x38,
    ACCEL_XOUT_H = 0x3B,
    PWR_MGMT_1 = 0x6B,

    DEVICE_RESET = 0x80,
    WAKE_ON_GYRO_CLOCK = 0x01,
    WIDEST_RANGE = 0x18, /* 16 g and 2000 deg/s: a foot reaches both */
    PULSE_HIGH = 0x00,
    DATA_READY = 0x01,

    RESET_US = 100000,
    SETTLE_US = 50000,   /* the gyroscope's start-up, and the filter's */
    SILENCE_US = 100000, /* five periods at the lowest rate */
};

/* The widest low-pass filter below half the rate: 98, 42 or 20 Hz. */
static uint8_t filter_for(uint8_t rate_hz)
{
    return rate_hz >= 200 ? 2 : rate_hz >= 100 ? 3 : 4;
}

static void enter(Mpu6050 *mpu, MpuState state, uint32_t wait_us)
{
    mpu->state = state;
    mpu->next_setting = 0;
    mpu->deadline = hal_now(mpu->board) + wait_us;
}

void mpu6050_start(Mpu6050 *mpu, Board *board)
{
    *mpu = (Mpu6050){.board = board, .rate_hz = DEFAULT_RATE_HZ};
    enter(mpu, MPU_RESET, 0);
}

void mpu6050_set_rate(Mpu6050 *mpu, uint8_t rate_hz)
{
    if (rate_hz == mpu->rate_hz)
        return;
    mpu->rate_hz = rate_hz;
    mpu->next_setting = 0;
    if (mpu->state == MPU_VERIFY || mpu->state == MPU_RUNNING)
        enter(mpu, MPU_CONFIGURE, 0);
}

static void write_next_setting(Mpu6050 *mpu)
{
    const struct {
        uint8_t reg, value;
    } settings[] = {
        {PWR_MGMT_1, WAKE_ON_GYRO_CLOCK},
        {CONFIG, filter_for(mpu->rate_hz)},
        {SMPLRT_DIV, (uint8_t)(1000u / mpu->rate_hz - 1)},
        {GYRO_CONFIG, WIDEST_RANGE},
        {ACCEL_CONFIG, WIDEST_RANGE},
        {INT_PIN_CFG, PULSE_HIGH},
        {INT_ENABLE, DATA_READY},
    };
    size_t next = mpu->next_setting++;
    if (!hal_i2c_write(mpu->board, ADDRESS, settings[next].reg, settings[next].value))
        enter(mpu, MPU_RESET, RESET_US);
    else if (mpu->next_setting == COUNT_OF(settings))
        enter(mpu, MPU_VERIFY, SETTLE_US);
}

/* The ranges are checked, not WHO_AM_I: clones answer to other names, and a wrong scale does real harm. */
static bool ranges_are_set(Mpu6050 *mpu)
{
    uint8_t ranges[2];
    return hal_i2c_read(mpu->board, ADDRESS, GYRO_CONFIG, ranges, sizeof ranges) &&
           ranges[0] == WIDEST_RANGE && ranges[1] == WIDEST_RANGE;
}

static bool read_sample(Mpu6050 *mpu, uint8_t *sample)
{
    enum { TEMPERATURE_AT = 6 };
    uint8_t raw[SAMPLE_SIZE + 2];
    if (!hal_i2c_read(mpu->board, ADDRESS, ACCEL_XOUT_H, raw, sizeof raw))
        return false;
    for (size_t i = 0; i < sizeof raw; i += 2) {
        if (i != TEMPERATURE_AT) {
            *sample++ = raw[i + 1];
            *sample++ = raw[i];
        }
    }
    return true;
}

bool mpu6050_poll(Mpu6050 *mpu, uint8_t sample[SAMPLE_SIZE], uint32_t *at)
{
    bool ready = hal_sensor_edge(mpu->board, at);
    if (mpu->state == MPU_RUNNING && ready && read_sample(mpu, sample)) {
        mpu->deadline = *at + SILENCE_US;
        return true;
    }
    if (!reached(hal_now(mpu->board), mpu->deadline))
        return false;
    switch (mpu->state) {
    case MPU_RESET:
        enter(mpu, hal_i2c_write(mpu->board, ADDRESS, PWR_MGMT_1, DEVICE_RESET) ? MPU_CONFIGURE : MPU_RESET,
              RESET_US);
        break;
    case MPU_CONFIGURE:
        write_next_setting(mpu);
        break;
    case MPU_VERIFY:
        enter(mpu, ranges_are_set(mpu) ? MPU_RUNNING : MPU_RESET, SILENCE_US);
        break;
    case MPU_RUNNING:
        enter(mpu, MPU_RESET, 0);
        break;
    }
    return false;
}
