#include "frame.h"

#define CRC_START 0xFFFFu

/* CRC-16/CCITT-FALSE, a byte at a time and without a table. */
static uint16_t crc_add(uint16_t crc, uint8_t byte) {
    uint16_t x = (uint16_t)((crc >> 8) ^ byte);
    x = (uint16_t)(x ^ (x >> 4));
    return (uint16_t)((crc << 8) ^ (x << 12) ^ (x << 5) ^ x);
}

uint16_t frame_checksum(const uint8_t *bytes, uint8_t length) {
    uint16_t crc = CRC_START;
    for (uint8_t i = 0; i < length; i++) crc = crc_add(crc, bytes[i]);
    return crc;
}

/* In place: each code byte tells how far off the next one is, and all but the first stand for a zero. */
static bool unstuff(uint8_t *bytes, uint8_t length) {
    uint16_t at = 0;
    while (at < length) {
        uint8_t code = bytes[at];
        bytes[at] = 0;
        at = (uint16_t)(at + code);
    }
    return at == length;
}

Outcome frame_read(Reader *reader, uint8_t byte, Frame *frame) {
    uint8_t length = reader->length;
    if (byte && length < sizeof reader->bytes) {
        reader->bytes[reader->length++] = byte;
        return FRAME_PENDING;
    }
    reader->length = 0;
    if (!length) return FRAME_PENDING;
    if (byte || length < 5 || !unstuff(reader->bytes, length)) return FRAME_CORRUPT;
    const uint8_t *body = reader->bytes + 1;
    length = (uint8_t)(length - 3);
    if (frame_checksum(body, length) != get16(body + length)) return FRAME_CORRUPT;
    frame->message = body[0];
    frame->sequence = body[1];
    frame->payload = body + 2;
    frame->length = (uint8_t)(length - 2);
    return FRAME_COMPLETE;
}

typedef struct {
    Writer *writer;
    uint16_t crc;
    uint8_t code_at;
} Stuffer;

static void end_run(Stuffer *stuffer) {
    Writer *writer = stuffer->writer;
    writer->bytes[stuffer->code_at] = (uint8_t)(writer->head - stuffer->code_at);
    stuffer->code_at = writer->head;
}

static void stuff(Stuffer *stuffer, uint8_t byte) {
    if (!byte) end_run(stuffer);
    stuffer->writer->bytes[stuffer->writer->head++] = byte;
    stuffer->crc = crc_add(stuffer->crc, byte);
}

void frame_write(Writer *writer, uint8_t message, const uint8_t *payload, uint8_t length, uint8_t spare) {
    writer->sequence++;
    if ((uint8_t)(writer->tail - writer->head - 1) < length + FRAME_OVERHEAD + spare) return;
    writer->bytes[writer->head++] = 0;
    Stuffer stuffer = {writer, CRC_START, writer->head++};
    stuff(&stuffer, message);
    stuff(&stuffer, writer->sequence);
    for (uint8_t i = 0; i < length; i++) stuff(&stuffer, payload[i]);
    uint16_t crc = stuffer.crc;
    stuff(&stuffer, (uint8_t)crc);
    stuff(&stuffer, (uint8_t)(crc >> 8));
    stuff(&stuffer, 0); /* ends the last run, and stays as the closing zero */
}

uint16_t get16(const uint8_t *at) { return (uint16_t)(at[0] | (uint16_t)at[1] << 8); }

uint32_t get32(const uint8_t *at) { return get16(at) | (uint32_t)get16(at + 2) << 16; }

uint8_t *put16(uint8_t *at, uint16_t value) {
    at[0] = (uint8_t)value;
    at[1] = (uint8_t)(value >> 8);
    return at + 2;
}

uint8_t *put32(uint8_t *at, uint32_t value) { return put16(put16(at, (uint16_t)value), (uint16_t)(value >> 16)); }
