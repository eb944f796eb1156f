/* A DW1000 behind SPI: buffers, status, immediate and delayed sending, and 40-bit timestamps.
 * The radio's tuning registers are stored and have no effect. */
#include "world.h"

#include <math.h>
#include <string.h>

#define BUS_BYTE_S 6e-6 /* at 2 MHz, with the loop around it */
#define LIGHT_M_PER_S 299702547.0
#define PREAMBLE_S 140e-6
#define PAYLOAD_S 50e-6

enum { DEV_ID, TX_FCTRL = 0x08, TX_BUFFER, DX_TIME, SYS_CTRL = 0x0D, SYS_MASK, SYS_STATUS, RX_FINFO, RX_BUFFER };
enum { RX_TIME = 0x15, TX_TIME = 0x17, TX_ANTD, LDE = 0x2E, RX_ANTD_OFFSET = 0x1804 };
enum { TXSTRT = 0x02, TXDLYS = 0x04, TRXOFF = 0x40, WAIT4RESP = 0x80, RXENAB = 0x100 };
enum { SENT = 0x80, RECEIVED = 0x6400, BAD_CRC = 0xA400, TOO_LATE = 0x08000000 };
enum { TRUE_ANTENNA_DELAY = 16436 };

static uint64_t ticks_at(const DwModel *dw, double t)
{
    return (uint64_t)llround(dw->first_tick + t * dw->ticks_per_s) & TWR_TIME_MASK;
}

static void change_status(Board *board, uint32_t set, uint32_t clear)
{
    DwModel *dw = &board->dw;
    uint32_t status = (get_le(dw->files[SYS_STATUS], 4) | set) & ~clear;
    put_le(dw->files[SYS_STATUS], status, 4);
    bool high = status & get_le(dw->files[SYS_MASK], 4);
    if (high && !dw->interrupt_high)
        board_raise_edge(board, board->world->now);
    dw->interrupt_high = high;
}

static void start_sending(Board *board, bool delayed)
{
    DwModel *dw = &board->dw;
    double earliest = board->cpu + PREAMBLE_S;
    uint64_t now = ticks_at(dw, earliest);
    uint64_t marker = (delayed ? get_le40(dw->files[DX_TIME]) : now + 511) & TWR_TIME_MASK & ~(uint64_t)511;
    uint64_t wait = (marker - now) & TWR_TIME_MASK;
    if (wait > TWR_TIME_MASK / 2)
        change_status(board, TOO_LATE, 0);
    put_le40(dw->files[TX_TIME], marker + get_le(dw->files[TX_ANTD], 2));
    dw->departure = earliest + (double)(wait + TRUE_ANTENNA_DELAY) / dw->ticks_per_s;
    dw->sending_until = dw->departure + PAYLOAD_S;
}

static void command(Board *board, uint32_t bits)
{
    DwModel *dw = &board->dw;
    if (bits & TRXOFF) {
        dw->listening = false;
        dw->sending_until = 0;
        change_status(board, 0, TOO_LATE);
    }
    if (bits & TXSTRT && !dw->listening) {
        dw->then_listen = bits & WAIT4RESP;
        start_sending(board, bits & TXDLYS);
    }
    if (bits & RXENAB) {
        dw->listening = true;
        dw->listening_since = board->cpu;
    }
}

static void hear(Board *board, const DwModel *sender)
{
    World *world = board->world;
    DwModel *dw = &board->dw;
    if (!dw->listening || dw->unplugged || dw->listening_since > sender->departure - PREAMBLE_S)
        return;
    double luck = world_uniform(world);
    if (luck < world->uwb_loss / 2)
        return;
    double path = world->distance_m(world, sender->departure) + world->range_noise_m * world_normal(world);
    uint64_t stamp = ticks_at(dw, sender->departure + path / LIGHT_M_PER_S) + TRUE_ANTENNA_DELAY;
    put_le40(dw->files[RX_TIME], stamp - get_le(dw->rx_antenna_delay, 2));
    memcpy(dw->files[RX_BUFFER], sender->files[TX_BUFFER], sizeof dw->files[RX_BUFFER]);
    dw->files[RX_FINFO][0] = sender->files[TX_FCTRL][0];
    dw->listening = false;
    if (luck < world->uwb_loss)
        dw->files[RX_BUFFER][4] ^= 0x55;
    change_status(board, luck < world->uwb_loss ? BAD_CRC : RECEIVED, 0);
}

void dw_model_step(Board *board)
{
    DwModel *dw = &board->dw;
    if (dw->sending_until == 0 || dw->sending_until > board->world->now)
        return;
    dw->listening = dw->then_listen;
    dw->listening_since = dw->sending_until;
    dw->sending_until = 0;
    change_status(board, SENT, 0);
    hear(&board->world->boards[board->id == RANGEFINDER ? RANGE_PARTNER : RANGEFINDER], dw);
}

void hal_sensor_reset(Board *board, bool held)
{
    DwModel *dw = &board->dw;
    *dw = (DwModel){.unplugged = dw->unplugged,
                    .in_reset = held,
                    .ticks_per_s = dw->ticks_per_s,
                    .first_tick = dw->first_tick};
    put_le(dw->files[DEV_ID], 0xDECA0130, 4);
}

void hal_spi(Board *board, const uint8_t *header, size_t header_size, const uint8_t *out, uint8_t *in,
             size_t size)
{
    DwModel *dw = &board->dw;
    board->cpu += BUS_BYTE_S * (double)(header_size + size);
    size_t file = header[0] & 0x3F, offset = 0, header_read = 1;
    if (header[0] & 0x40)
        offset = header[header_read++];
    if (offset & 0x80)
        offset = (offset & 0x7F) | (size_t)header[header_read++] << 7;
    bool writing = header[0] & 0x80;
    if (in)
        memset(in, 0, size);
    if (dw->unplugged || dw->in_reset || header_read != header_size || writing != (out != NULL))
        return;

    if (writing && file == LDE && offset == RX_ANTD_OFFSET)
        memcpy(dw->rx_antenna_delay, out, sizeof dw->rx_antenna_delay);
    else if (offset + size > sizeof dw->files[file])
        return;
    else if (!writing)
        memcpy(in, dw->files[file] + offset, size);
    else if (file == SYS_CTRL)
        command(board, get_le(out, size));
    else if (file == SYS_STATUS)
        change_status(board, 0, get_le(out, size));
    else
        memcpy(dw->files[file] + offset, out, size);
}
