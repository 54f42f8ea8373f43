#include "sampler.h"

#define MIN_RATE_HZ 50
#define MAX_VALUES_PER_S 2000
#define MAX_SAMPLES_PER_FRAME (SAMPLER_DEPTH / 2) /* so that a scan never overwrites what is being sent */

void sampler_start(Sampler *sampler, uint8_t channels, uint8_t inputs, uint16_t rate_hz) {
    sampler->channels = 0;
    if (channels > inputs || rate_hz < MIN_RATE_HZ || SCAN_RATE_HZ % rate_hz) return;
    if (channels * rate_hz > MAX_VALUES_PER_S) return;
    sampler->every = (uint8_t)(SCAN_RATE_HZ / rate_hz);
    sampler->countdown = 1;
    sampler->tail = sampler->head;
    sampler->number = 0;
    sampler->channels = channels;
}

void sampler_scan(Sampler *sampler, const volatile uint16_t *emg) {
    if (!sampler->channels || --sampler->countdown) return;
    sampler->countdown = sampler->every;
    for (uint8_t n = 0; n < sampler->channels; n++) sampler->samples[sampler->head % SAMPLER_DEPTH][n] = emg[n];
    sampler->head++;
}

void sampler_send(Sampler *sampler, Writer *writer, uint8_t spare) {
    uint8_t head = sampler->head, waiting = (uint8_t)(head - sampler->tail);
    if (!sampler->channels || !waiting) return;
    uint8_t count = waiting < MAX_SAMPLES_PER_FRAME ? waiting : MAX_SAMPLES_PER_FRAME;
    sampler->number += waiting; /* what is skipped shows as a gap in the numbers */
    sampler->tail = head;

    uint8_t payload[5 + 2 * MAX_SAMPLES_PER_FRAME * MAX_EMG_CHANNELS];
    uint8_t *at = put32(payload, sampler->number - count);
    *at++ = sampler->channels;
    for (uint8_t i = (uint8_t)(head - count); i != head; i++)
        for (uint8_t n = 0; n < sampler->channels; n++) at = put16(at, sampler->samples[i % SAMPLER_DEPTH][n]);
    frame_write(writer, SAMPLES, payload, (uint8_t)(at - payload), spare);
}
