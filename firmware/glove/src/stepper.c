/* Five steppers with homing, ramps and travel limits, each checked by a potentiometer on its spool. Positions are in
 * hundredths of a percent, velocities in steps a second. actuators/simulation/stepper.py is its twin. */
#include "drive.h"

#define STEP 10 /* so the whole travel is 1000 steps */
#define MAX_SPEED 100
#define HOMING_SPEED 40
#define ACCELERATION 16 /* in a tick */
#define TICKS_PER_S TICKS(1000)
#define MAX_LAG 800
#define GRIP 2500
/* What the potentiometer reads at either end of the travel. */
#define STRAIGHT 512
#define FLEXED 3584

typedef struct {
    Progress homing;
    int16_t position, velocity, phase;
    uint8_t implausible;
    bool homed;
} Axis;

static Axis axes[FINGERS];

static void reset(void) { clear(axes, sizeof axes); }

static bool accepts(const Limits *limits) {
    for (const Range *range = limits->ranges; range < limits->ranges + FINGERS; range++)
        if (range->low < 0 || !within(range->high, range->low, FULL)) return false;
    return within(limits->speed, 5, MAX_SPEED);
}

/* Unpowered spools turn freely, so the safe state needs no movement. */
static void idle(Glove *glove, Outputs *out) {
    (void)out;
    glove->mode = MODE_RELEASE;
    glove->safe = glove->ready = true;
    for (uint8_t n = 0; n < FINGERS; n++)
        if (glove->measured[n] == UNKNOWN) glove->ready = false;
}

/* The steps of this tick, on a trapezoid of speed. None ever leads outward past `low` or `high`. */
static int16_t step(Axis *axis, int target, int speed, int low, int high) {
    int away = (target - axis->position) / STEP;
    int32_t velocity = axis->velocity;
    bool braking =
        velocity * away > 0 && velocity * velocity >= (int32_t)2 * ACCELERATION * TICKS_PER_S * magnitude(away);
    int wanted = braking || !away ? 0 : away > 0 ? speed : -speed;
    axis->velocity = (int16_t)(axis->velocity + clamp(wanted - axis->velocity, -ACCELERATION, ACCELERATION));
    int phase = axis->phase + axis->velocity, steps = phase / TICKS_PER_S;
    axis->phase = (int16_t)(phase - steps * TICKS_PER_S);
    int16_t allowed = clamp(steps, least((low - axis->position) / STEP, 0), most((high - axis->position) / STEP, 0));
    if (allowed != steps) axis->velocity = 0;
    axis->position = (int16_t)(axis->position + allowed * STEP);
    return allowed;
}

static void stand_at(Axis *axis, int16_t position, bool homed) {
    axis->position = position;
    axis->velocity = axis->phase = 0;
    axis->homed = homed;
}

static Reason measure(Glove *glove, const int16_t *sensors) {
    Reason fault = NO_FAULT;
    for (uint8_t n = 0; n < FINGERS; n++) {
        if (persists(&axes[n].implausible, !plausible(sensors[n]), SENSOR_PATIENCE)) {
            glove->measured[n] = UNKNOWN;
            fault = FAULT_SENSOR;
        } else if (plausible(sensors[n])) {
            glove->measured[n] = scaled(sensors[n], STRAIGHT, FLEXED);
        }
    }
    return fault;
}

static Reason tick(Glove *glove, const int16_t *sensors, const int16_t *targets, Outputs *out) {
    Reason fault = measure(glove, sensors);
    if (!targets || fault) {
        for (uint8_t n = 0; n < FINGERS; n++) {
            stand_at(&axes[n], clamp(glove->measured[n], -FAR, FAR), false);
            axes[n].homing.anchor = (int16_t)-axes[n].position;
            axes[n].homing.ticks = 0;
        }
        idle(glove, out);
        return fault;
    }
    bool homed = true, moving = false;
    for (uint8_t n = 0; n < FINGERS; n++) homed = homed && axes[n].homed;
    for (uint8_t n = 0; n < FINGERS; n++) {
        Axis *axis = &axes[n];
        const Range *range = &glove->limits.ranges[n];
        int16_t measured = clamp(glove->measured[n], -FAR, FAR), speed = glove->limits.speed;
        /* Home is the patient's own limit, not the mechanism's: a contracted finger is never pulled straight. */
        if (!axis->homed && measured <= range->low + 100) stand_at(axis, measured, true);
        if (homed) {
            out->motors[n] = step(axis, targets[n], speed * STEP, range->low, range->high);
        } else if (!axis->homed) {
            out->motors[n] = step(axis, -FULL, least(speed, HOMING_SPEED) * STEP, range->low - 500, 0);
        }
        if (magnitude(measured - axis->position) > MAX_LAG ||
            progress_watch(&axis->homing, !axis->homed, -measured, 100) > TICKS(600))
            fault = FAULT_STALL;
        moving = moving || axis->velocity;
    }
    out->switches = ENABLE;
    glove->safe = glove->ready = false;
    glove->mode = !homed ? MODE_HOME : moving ? MODE_SUPPLY : MODE_HOLD;
    return fault;
}

const Drive stepper_drive = {GLOVE_STEPPER, FINGERS, GRIP, reset, accepts, tick, idle};
