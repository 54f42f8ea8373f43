/* What the core asks of each kind's control loop, and the arithmetic that they share.
 * Measurements are clamped to +-FAR, so that any difference of two still fits the 16-bit int of an AVR. */
#ifndef DRIVE_H
#define DRIVE_H

#include "protocol.h"

#define MAX_SENSORS (2 * FINGERS)
#define FULL 10000
#define FAR 15000
#define SENSOR_PATIENCE 5 /* ticks */

enum { PUMP = 1, VACUUM_PUMP = 2, SEAL = 4, FILL = 8, DRAW = 16 };
enum { ENABLE = 1 };

/* All zero is unpowered. */
typedef struct {
    uint8_t switches;
    int16_t motors[FINGERS]; /* duties in thousandths, or the steps of this tick; positive flexes */
} Outputs;

/* What a drive is given, and what it reports. */
typedef struct {
    Limits limits;
    Mode mode;
    bool safe, ready;
    int16_t measured[FINGERS], force[FINGERS];
} Glove;

typedef struct {
    uint8_t kind, channels;
    int16_t grip_above; /* the hold time runs while a target is this far above its low limit, and above zero */
    void (*reset)(void);
    bool (*accepts)(const Limits *limits); /* whether they are within the ceilings */
    /* Runs once configured. Sensors are of 4096, and no targets means go safe. */
    Reason (*tick)(Glove *glove, const int16_t *sensors, const int16_t *targets, Outputs *out);
    void (*idle)(Glove *glove, Outputs *out); /* in place of tick, while there are no limits */
} Drive;

extern const Drive pneumatic_drive, tendon_drive, stepper_drive;

/* Counts the ticks for which something has been driven without getting anywhere. Pauses do not reset it. */
typedef struct {
    int16_t anchor, ticks;
} Progress;

int16_t progress_watch(Progress *progress, bool driven, int position, int enough);

/* An input that is unplugged or shorted lies at a supply rail. */
#define NEAR_GROUND 40
bool plausible(int raw);
/* Counts ticks in a row that are `wrong`, up to `patience`, and tells whether it is there. */
bool persists(uint8_t *count, bool wrong, uint8_t patience);
int16_t scaled(int raw, int at_zero, int at_full);
int16_t clamp(int value, int low, int high);
bool within(int value, int low, int high);
void clear(void *memory, uint16_t size);

static inline int16_t least(int a, int b) { return (int16_t)(a < b ? a : b); }
static inline int16_t most(int a, int b) { return (int16_t)(a > b ? a : b); }
static inline int16_t magnitude(int value) { return most(value, -value); }
/* Hundredths in a tick, from whole units in a second. */
static inline int16_t per_tick(int per_s) { return (int16_t)(per_s * TICK_MS / 10); }

/* For a stepper's board, once a scan: takes one step from each motor that has any left, and returns their bits. */
uint8_t take_steps(Outputs *out);
uint8_t flexing_motors(const Outputs *out);

#endif
