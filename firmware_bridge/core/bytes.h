/* Little-endian fields, and comparisons of 32-bit microsecond times that hold across their wrap. */
#ifndef BYTES_H
#define BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Writes the low `size` bytes of `value`, and returns the place after them. */
static inline uint8_t *put_le(uint8_t *to, uint32_t value, size_t size)
{
    for (; size > 0; size--, value >>= 8)
        *to++ = (uint8_t)value;
    return to;
}

static inline uint32_t get_le(const uint8_t *from, size_t size)
{
    uint32_t value = 0;
    while (size-- > 0)
        value = value << 8 | from[size];
    return value;
}

static inline uint8_t *put_le40(uint8_t *to, uint64_t value)
{
    return put_le(put_le(to, (uint32_t)value, 4), (uint32_t)(value >> 32), 1);
}

static inline uint64_t get_le40(const uint8_t *from)
{
    return (uint64_t)from[4] << 32 | get_le(from, 4);
}

static inline uint8_t *put_bytes(uint8_t *to, const uint8_t *from, size_t size)
{
    while (size-- > 0)
        *to++ = *from++;
    return to;
}

/* Negative while `then` is still to come. Right for times within 35 minutes of each other. */
static inline int32_t since(uint32_t now, uint32_t then)
{
    return (int32_t)(now - then);
}

static inline bool reached(uint32_t now, uint32_t deadline)
{
    return since(now, deadline) >= 0;
}

#endif
