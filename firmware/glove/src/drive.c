#include "drive.h"

int16_t progress_watch(Progress *progress, bool driven, int position, int enough) {
    if (!driven) {
        progress->anchor = least(progress->anchor, position);
    } else if (position - progress->anchor >= enough) {
        progress->anchor = (int16_t)position;
        progress->ticks = 0;
    } else {
        progress->ticks++;
    }
    return progress->ticks;
}

bool plausible(int raw) { return within(raw, NEAR_GROUND, 4095 - NEAR_GROUND); }

bool persists(uint8_t *count, bool wrong, uint8_t patience) {
    *count = (uint8_t)(wrong ? least(*count + 1, patience) : 0);
    return *count == patience;
}

int16_t scaled(int raw, int at_zero, int at_full) {
    int32_t value = (int32_t)(raw - at_zero) * FULL / (at_full - at_zero);
    return (int16_t)(value < -FAR ? -FAR : value > FAR ? FAR : value);
}

int16_t clamp(int value, int low, int high) { return least(most(value, low), high); }

bool within(int value, int low, int high) { return low <= value && value <= high; }

void clear(void *memory, uint16_t size) {
    for (uint8_t *at = memory; size--;) *at++ = 0;
}

uint8_t take_steps(Outputs *out) {
    uint8_t bits = 0;
    for (uint8_t n = 0; n < FINGERS; n++) {
        if (out->motors[n]) bits = (uint8_t)(bits | 1 << n);
        out->motors[n] = (int16_t)(out->motors[n] - clamp(out->motors[n], -1, 1));
    }
    return bits;
}

uint8_t flexing_motors(const Outputs *out) {
    uint8_t bits = 0;
    for (uint8_t n = 0; n < FINGERS; n++)
        if (out->motors[n] > 0) bits = (uint8_t)(bits | 1 << n);
    return bits;
}
