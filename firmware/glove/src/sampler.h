/* Carries EMG from the timer's scans, which may be an interrupt, to frames in the main loop. */
#ifndef SAMPLER_H
#define SAMPLER_H

#include "frame.h"

#define MAX_EMG_CHANNELS 4
#define SAMPLER_DEPTH 16

typedef struct {
    volatile uint16_t samples[SAMPLER_DEPTH][MAX_EMG_CHANNELS];
    volatile uint8_t channels, every, countdown, head; /* no channels: not sampling */
    uint8_t tail;
    uint32_t number; /* of the sample at the tail */
} Sampler;

/* Stops sampling instead if the board or the line cannot do what is asked. */
void sampler_start(Sampler *sampler, uint8_t channels, uint8_t inputs, uint16_t rate_hz);
void sampler_scan(Sampler *sampler, const volatile uint16_t *emg);
void sampler_send(Sampler *sampler, Writer *writer, uint8_t spare);

#endif
