/* Frames: message, sequence number, payload and CRC-16, stuffed by COBS, with a zero on either side. */
#ifndef FRAME_H
#define FRAME_H

#include "protocol.h"

#define MAX_PAYLOAD 96
#define FRAME_OVERHEAD 7

typedef struct {
    uint8_t message, sequence, length;
    const uint8_t *payload; /* valid until the next byte is read */
} Frame;

typedef struct {
    uint8_t bytes[MAX_PAYLOAD + 5];
    uint8_t length;
} Reader;

/* A ring of bytes that wait for the line. Its indices wrap by themselves. */
typedef struct {
    uint8_t bytes[256];
    uint8_t head, tail, sequence;
} Writer;

typedef enum { FRAME_PENDING, FRAME_COMPLETE, FRAME_CORRUPT } Outcome;

Outcome frame_read(Reader *reader, uint8_t byte, Frame *frame);
/* Drops the frame if it would leave less than `spare` bytes of room. */
void frame_write(Writer *writer, uint8_t message, const uint8_t *payload, uint8_t length, uint8_t spare);
uint16_t frame_checksum(const uint8_t *bytes, uint8_t length);

/* Little-endian fields. The writers return where the next field goes. */
uint16_t get16(const uint8_t *at);
uint32_t get32(const uint8_t *at);
uint8_t *put16(uint8_t *at, uint16_t value);
uint8_t *put32(uint8_t *at, uint32_t value);

#endif
