/* Serial frames: a header, a body and a CRC, COBS-encoded and ended by a zero. See PROTOCOL.md. */
#ifndef FRAMING_H
#define FRAMING_H

#include "bytes.h"

enum {
    SERIAL_VERSION = 1,
    FRAME_HEADER_SIZE = 8,
    FRAME_BODY_MAX = 52,
    FRAME_WIRE_MAX = FRAME_HEADER_SIZE + FRAME_BODY_MAX + 4, /* with CRC, COBS byte and delimiter */
};

enum {
    FRAME_SAMPLE = 0x01,
    FRAME_RANGE = 0x02,
    FRAME_HEALTH = 0x03,
    FRAME_STATUS = 0x04,
    FRAME_REPLY = 0x05,
    FRAME_SET_RATE = 0x81,
    FRAME_PULSE = 0x82,
};

enum { REPLY_OK, REPLY_UNKNOWN_COMMAND, REPLY_BAD_ARGUMENT, REPLY_DEVICE_ABSENT, REPLY_WRONG_VERSION };

typedef struct {
    uint8_t version;
    uint8_t type;
    uint16_t sequence;
    uint32_t time;
    uint8_t size;
    uint8_t body[FRAME_BODY_MAX];
} Frame;

typedef struct {
    uint8_t size; /* stops one past the most that fits */
    uint8_t bytes[FRAME_WIRE_MAX - 1];
} FrameReader;

typedef enum { FRAME_INCOMPLETE, FRAME_READY, FRAME_DAMAGED } FrameResult;

/* CRC-16/CCITT-FALSE */
uint16_t crc16(const uint8_t *bytes, size_t size);

/* Fills at most FRAME_WIRE_MAX bytes, and returns how many. */
size_t frame_encode(const Frame *frame, uint8_t *wire);
FrameResult frame_read(FrameReader *reader, uint8_t byte, Frame *frame);

#endif
