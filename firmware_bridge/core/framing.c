#include "framing.h"

enum { CRC_SIZE = 2 };

_Static_assert(FRAME_WIRE_MAX < 255, "COBS below has no case for a run of 254 bytes");

uint16_t crc16(const uint8_t *bytes, size_t size)
{
    uint16_t crc = 0xFFFF;
    while (size-- > 0) {
        /* Eight steps of x^16 + x^12 + x^5 + 1 at once. */
        uint32_t top = (uint32_t)(crc >> 8 ^ *bytes++);
        top ^= top >> 4;
        crc = (uint16_t)((uint32_t)crc << 8 ^ top << 12 ^ top << 5 ^ top);
    }
    return crc;
}

size_t frame_encode(const Frame *frame, uint8_t *wire)
{
    uint8_t *start = wire + 1, *end = start;
    *end++ = frame->version;
    *end++ = frame->type;
    end = put_le(end, frame->sequence, 2);
    end = put_le(end, frame->time, 4);
    end = put_bytes(end, frame->body, frame->size);
    end = put_le(end, crc16(start, (size_t)(end - start)), CRC_SIZE);
    *end = 0;

    /* COBS in place: the first byte and each zero become the distance to the next zero. */
    uint8_t *link = wire;
    for (uint8_t *at = start; at <= end; at++) {
        if (*at == 0) {
            *link = (uint8_t)(at - link);
            link = at;
        }
    }
    return (size_t)(end + 1 - wire);
}

static bool restore_zeros(uint8_t *bytes, size_t size)
{
    size_t link = 0;
    while (link < size) {
        size_t distance = bytes[link];
        bytes[link] = 0;
        link += distance;
    }
    return link == size;
}

static bool decode(uint8_t *bytes, size_t size, Frame *frame)
{
    if (size < 1 + FRAME_HEADER_SIZE + CRC_SIZE || !restore_zeros(bytes, size))
        return false;
    const uint8_t *start = bytes + 1;
    size_t checked = size - 1 - CRC_SIZE;
    if (crc16(start, checked) != get_le(start + checked, CRC_SIZE))
        return false;
    frame->version = start[0];
    frame->type = start[1];
    frame->sequence = (uint16_t)get_le(start + 2, 2);
    frame->time = get_le(start + 4, 4);
    frame->size = (uint8_t)(checked - FRAME_HEADER_SIZE);
    put_bytes(frame->body, start + FRAME_HEADER_SIZE, frame->size);
    return true;
}

FrameResult frame_read(FrameReader *reader, uint8_t byte, Frame *frame)
{
    size_t size = reader->size;
    if (byte != 0) {
        if (size < sizeof reader->bytes)
            reader->bytes[size] = byte;
        if (size <= sizeof reader->bytes)
            reader->size++;
        return FRAME_INCOMPLETE;
    }
    reader->size = 0;
    if (size == 0)
        return FRAME_INCOMPLETE;
    return size <= sizeof reader->bytes && decode(reader->bytes, size, frame) ? FRAME_READY : FRAME_DAMAGED;
}
