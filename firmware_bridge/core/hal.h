/* All that the core asks of a board. nrf51/ implements it on the chip, and sim/ on the host.
 * The core calls it from one loop, never from an interrupt. */
#ifndef HAL_H
#define HAL_H

#include "bytes.h"

enum { RADIO_PAYLOAD_MAX = 32 };

typedef struct Board Board;

typedef struct {
    uint32_t heard_at; /* the end of its address, latched by hardware */
    uint8_t size;
    uint8_t payload[RADIO_PAYLOAD_MAX];
} RadioPacket;

/* The board's own clock, in microseconds. */
uint32_t hal_now(Board *board);

/* Sends so that the address ends at `on_air`, or refuses if that is too soon to keep.
 * The receiver is off from this call until the packet has gone, and on at all other times. */
bool hal_radio_send(Board *board, const uint8_t *payload, size_t size, uint32_t on_air);
/* The next packet with a good CRC: beacons on a device, reports on the coordinator. */
bool hal_radio_receive(Board *board, RadioPacket *packet);

/* Queues all of the bytes or none. */
bool hal_serial_write(Board *board, const uint8_t *bytes, size_t size);
bool hal_serial_read(Board *board, uint8_t *byte);

/* True once for each rise of the sensor's interrupt pin, with its latched time. */
bool hal_sensor_edge(Board *board, uint32_t *at);
/* Holds the DW1000 in reset, or lets it go. */
void hal_sensor_reset(Board *board, bool held);

bool hal_i2c_write(Board *board, uint8_t address, uint8_t reg, uint8_t value);
bool hal_i2c_read(Board *board, uint8_t address, uint8_t reg, uint8_t *bytes, size_t size);

/* One chip select: the header, then `size` bytes from `out` or into `in`. The other is NULL. */
void hal_spi(Board *board, const uint8_t *header, size_t header_size, const uint8_t *out, uint8_t *in,
             size_t size);

/* 0 is off and 255 is fully on. */
void hal_motor(Board *board, uint8_t intensity);
uint16_t hal_battery_mv(Board *board);

#endif
