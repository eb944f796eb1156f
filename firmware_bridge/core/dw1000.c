#include "dw1000.h"

#include "twr.h"

/* A register is its file number and an offset within the file. */
#define REG(file, offset) ((file) << 16 | (offset))

enum {
    DEV_ID = REG(0x00, 0),
    SYS_CFG = REG(0x04, 0),
    TX_FCTRL = REG(0x08, 0),
    TX_BUFFER = REG(0x09, 0),
    DX_TIME = REG(0x0A, 0),
    SYS_CTRL = REG(0x0D, 0),
    SYS_MASK = REG(0x0E, 0),
    SYS_STATUS = REG(0x0F, 0),
    SYS_STATUS_TOP = REG(0x0F, 3),
    RX_FINFO = REG(0x10, 0),
    RX_BUFFER = REG(0x11, 0),
    RX_TIME = REG(0x15, 0),
    TX_TIME = REG(0x17, 0),
    TX_ANTD = REG(0x18, 0),
    TX_POWER = REG(0x1E, 0),
    CHAN_CTRL = REG(0x1F, 0),
    AGC_TUNE1 = REG(0x23, 0x04),
    AGC_TUNE2 = REG(0x23, 0x0C),
    AGC_TUNE3 = REG(0x23, 0x12),
    DRX_TUNE0B = REG(0x27, 0x02),
    DRX_TUNE1A = REG(0x27, 0x04),
    DRX_TUNE1B = REG(0x27, 0x06),
    DRX_TUNE2 = REG(0x27, 0x08),
    DRX_SFDTOC = REG(0x27, 0x20),
    DRX_TUNE4H = REG(0x27, 0x26),
    RF_RXCTRLH = REG(0x28, 0x0B),
    RF_TXCTRL = REG(0x28, 0x0C),
    TC_PGDELAY = REG(0x2A, 0x0B),
    FS_PLLCFG = REG(0x2B, 0x07),
    FS_PLLTUNE = REG(0x2B, 0x0B),
    FS_XTALT = REG(0x2B, 0x0E),
    OTP_CTRL = REG(0x2D, 0x06),
    LDE_CFG1 = REG(0x2E, 0x0806),
    LDE_RXANTD = REG(0x2E, 0x1804),
    LDE_CFG2 = REG(0x2E, 0x1806),
    LDE_REPC = REG(0x2E, 0x2804),
    PMSC_CTRL0 = REG(0x36, 0),
    PMSC_SOFTRESET = REG(0x36, 3),
};

enum {
    /* SYS_CTRL */
    TXSTRT = 1 << 1,
    TXDLYS = 1 << 2,
    TRXOFF = 1 << 6,
    WAIT4RESP = 1 << 7,
    RXENAB = 1 << 8,
    /* SYS_STATUS and SYS_MASK */
    LDEDONE = 1 << 10,
    RXFCG = 1 << 14,
    RX_GOOD = LDEDONE | RXFCG,
    RX_FAILED = 1 << 12 | 1 << 15 | 1 << 16 | 1 << 18 | 1 << 26, /* header, CRC, sync, edge, SFD timeout */
    INTERRUPTS = RXFCG | RX_FAILED,
    ALL_EVENTS = 0x0427FFF8,
    TOO_LATE = 0x0408, /* HPDWARN and TXPUTE, in SYS_STATUS_TOP */

    CHIP_MODEL = 0xDECA01,
    CRC_SIZE = 2,
    SEND_TIME_STEP = 512,
    RESET_US = 2000,
    WAKE_US = 5000,
};

typedef struct {
    uint32_t reg;
    uint8_t size;
    uint32_t value;
    uint16_t wait_us;
} Setting;

static const Setting SETTINGS[] = {
    /* Load the microcode that finds a frame's leading edge, running from the crystal meanwhile. */
    {PMSC_CTRL0, 2, 0x0301, 0},
    {OTP_CTRL, 2, 0x8000, 200},
    {PMSC_CTRL0, 2, 0x0200, 200},
    /* Interrupt active high, one receive buffer, one power for all frames. */
    {SYS_CFG, 4, 1 << 9 | 1 << 12 | 1 << 18, 0},
    /* Channel 5 both ways, 64 MHz, preamble code 9 both ways. */
    {CHAN_CTRL, 4, 5 | 5 << 4 | 2 << 18 | 9 << 22 | 9 << 27, 0},
    /* 6.8 Mbit/s, a ranging frame, 64 MHz, 128 symbols. */
    {TX_FCTRL, 4, 2 << 13 | 1 << 15 | 2 << 16 | 5 << 18, 0},
    /* Give up on a false preamble after its own length, and not after the default's 4 ms. */
    {DRX_SFDTOC, 2, 128 + 1, 0},
    /* The maker's tuning for that mode. */
    {AGC_TUNE1, 2, 0x889B, 0},
    {AGC_TUNE2, 4, 0x2502A907, 0},
    {AGC_TUNE3, 2, 0x0035, 0},
    {DRX_TUNE0B, 2, 0x0001, 0},
    {DRX_TUNE1A, 2, 0x008D, 0},
    {DRX_TUNE1B, 2, 0x0020, 0},
    {DRX_TUNE2, 4, 0x313B006B, 0},
    {DRX_TUNE4H, 2, 0x0028, 0},
    {LDE_CFG1, 1, 0x6D, 0},
    {LDE_CFG2, 2, 0x0607, 0},
    {LDE_REPC, 2, 0x28F4, 0},
    {TX_POWER, 4, 0x85858585, 0},
    {RF_RXCTRLH, 1, 0xD8, 0},
    {RF_TXCTRL, 4, 0x001E3FE0, 0},
    {TC_PGDELAY, 1, 0xC0, 0},
    {FS_PLLCFG, 4, 0x0800041D, 0},
    {FS_PLLTUNE, 1, 0xBE, 0},
    {FS_XTALT, 1, 0x70, 200}, /* the middle of the crystal's trim */
    {SYS_MASK, 4, INTERRUPTS, 0},
};

static void transfer(Dw1000 *dw, uint32_t reg, const uint8_t *out, uint8_t *in, size_t size)
{
    enum { WRITE = 0x80, HAS_OFFSET = 0x40, LONG_OFFSET = 0x80 };
    uint32_t offset = reg & 0xFFFF;
    size_t header_size = offset == 0 ? 1 : offset < LONG_OFFSET ? 2 : 3;
    uint8_t header[] = {
        (uint8_t)(reg >> 16 | (out ? WRITE : 0) | (header_size > 1 ? HAS_OFFSET : 0)),
        (uint8_t)((offset & 0x7F) | (header_size > 2 ? LONG_OFFSET : 0)),
        (uint8_t)(offset >> 7),
    };
    hal_spi(dw->board, header, header_size, out, in, size);
}

static void write_value(Dw1000 *dw, uint32_t reg, uint32_t value, size_t size)
{
    uint8_t bytes[4];
    put_le(bytes, value, size);
    transfer(dw, reg, bytes, NULL, size);
}

static uint32_t read_value(Dw1000 *dw, uint32_t reg, size_t size)
{
    uint8_t bytes[4];
    transfer(dw, reg, NULL, bytes, size);
    return get_le(bytes, size);
}

static uint64_t read_time(Dw1000 *dw, uint32_t reg)
{
    uint8_t bytes[5];
    transfer(dw, reg, NULL, bytes, sizeof bytes);
    return get_le40(bytes);
}

void dw1000_start(Dw1000 *dw, Board *board, uint16_t antenna_delay)
{
    *dw = (Dw1000){.board = board, .antenna_delay = antenna_delay, .step_due = hal_now(board) + RESET_US};
    hal_sensor_reset(board, true);
}

void dw1000_set_up(Dw1000 *dw)
{
    if (!reached(hal_now(dw->board), dw->step_due))
        return;
    size_t step = dw->setup_step++;
    if (step == 0) {
        hal_sensor_reset(dw->board, false);
        dw->step_due = hal_now(dw->board) + WAKE_US;
    } else if (step <= COUNT_OF(SETTINGS)) {
        const Setting *setting = &SETTINGS[step - 1];
        write_value(dw, setting->reg, setting->value, setting->size);
        dw->step_due = hal_now(dw->board) + setting->wait_us;
    } else if (dw1000_is_alive(dw)) {
        write_value(dw, TX_ANTD, dw->antenna_delay, 2);
        write_value(dw, LDE_RXANTD, dw->antenna_delay, 2);
        dw->ready = true;
    } else {
        dw1000_start(dw, dw->board, dw->antenna_delay);
    }
}

bool dw1000_is_alive(Dw1000 *dw)
{
    return read_value(dw, DEV_ID, 4) >> 8 == CHIP_MODEL && read_value(dw, SYS_MASK, 4) == INTERRUPTS;
}

/* Clearing the events also lowers the interrupt pin, so that the next one makes an edge. */
static void go_idle(Dw1000 *dw)
{
    write_value(dw, SYS_CTRL, TRXOFF, 1);
    write_value(dw, SYS_STATUS, ALL_EVENTS, 4);
}

/* After a failed or broken-off reception, the next timestamp is wrong unless the receiver is reset. */
static void reset_receiver(Dw1000 *dw)
{
    write_value(dw, PMSC_SOFTRESET, 0xE0, 1);
    write_value(dw, PMSC_SOFTRESET, 0xF0, 1);
}

void dw1000_listen(Dw1000 *dw)
{
    go_idle(dw);
    reset_receiver(dw);
    write_value(dw, SYS_CTRL, RXENAB, 2);
}

static void load(Dw1000 *dw, const uint8_t *frame, size_t size)
{
    go_idle(dw);
    reset_receiver(dw);
    transfer(dw, TX_BUFFER, frame, NULL, size);
    write_value(dw, TX_FCTRL, (uint32_t)size + CRC_SIZE, 1);
}

void dw1000_send(Dw1000 *dw, const uint8_t *frame, size_t size)
{
    load(dw, frame, size);
    write_value(dw, SYS_CTRL, TXSTRT | WAIT4RESP, 1);
}

uint64_t dw1000_sent_at(Dw1000 *dw)
{
    return read_time(dw, TX_TIME);
}

uint64_t dw1000_departure(const Dw1000 *dw, uint64_t time)
{
    return (time - time % SEND_TIME_STEP + dw->antenna_delay) & TWR_TIME_MASK;
}

void dw1000_send_at(Dw1000 *dw, const uint8_t *frame, size_t size, uint64_t time)
{
    uint8_t bytes[5];
    put_le40(bytes, time);
    load(dw, frame, size);
    transfer(dw, DX_TIME, bytes, NULL, sizeof bytes);
    write_value(dw, SYS_CTRL, TXSTRT | TXDLYS, 1);
    if (read_value(dw, SYS_STATUS_TOP, 2) & TOO_LATE)
        go_idle(dw); /* or it would go when the clock next comes round, in 17 s */
}

size_t dw1000_receive(Dw1000 *dw, uint8_t frame[DW1000_FRAME_MAX], uint64_t *at)
{
    if ((read_value(dw, SYS_STATUS, 4) & (RX_GOOD | RX_FAILED)) != RX_GOOD)
        return 0;
    size_t size = read_value(dw, RX_FINFO, 1) & 0x7F;
    if (size <= CRC_SIZE || size > DW1000_FRAME_MAX + CRC_SIZE)
        return 0;
    transfer(dw, RX_BUFFER, NULL, frame, size - CRC_SIZE);
    *at = read_time(dw, RX_TIME);
    return size - CRC_SIZE;
}
