/* All that a board needs. It hands over bytes, scans and ticks, and sets its pins as the outputs say.
 * Nothing here waits, allocates or touches hardware. */
#ifndef CORE_H
#define CORE_H

#ifdef __cplusplus
extern "C" {
#endif

#include "drive.h"

typedef struct {
    uint8_t board, emg_channels, adc_bits;
    uint16_t reference_mv;
} Board;

void core_start(const Board *board, const Drive *drive, bool by_watchdog);
void core_receive(uint8_t byte);
/* The next byte for the line, if one waits. */
bool core_transmit(uint8_t *byte);
/* How many EMG inputs are in use, and at SCAN_RATE_HZ their counts. The only calls that an interrupt may make. */
uint8_t core_emg_channels(void);
void core_scan(const volatile uint16_t *emg);
/* Every TICK_MS, with the glove's sensors scaled to 4096. Feed the watchdog once the outputs are set, and only then. */
void core_tick(const int16_t *sensors, bool emergency_stop, Outputs *out);

#ifdef __cplusplus
}
#endif

#endif
