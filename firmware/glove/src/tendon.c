/* Five H-bridge motors that pull tendons, closed around flex and fingertip force sensors. Flexions are in hundredths
 * of a percent, forces in hundredths of a newton. actuators/simulation/tendon.py is its twin. */
#include "drive.h"

#define MAX_FORCE 1500
#define MAX_SPEED 100
#define MAX_PULL 750
#define MAX_DUTY 1000
#define FRICTION 250 /* the duty at which a motor surely turns */
#define DEADBAND 150
#define LEAD 1000 /* how far the setpoint may run ahead of a finger */
#define RELEASE_TICKS TICKS(900)
/* The force amplifier gives 5% of the supply unloaded, so that 0 means unplugged, and 95% at 20 N. */
#define FORCE_AT_ZERO 205
#define FORCE_AT_100_N 18637

typedef struct {
    Progress pulling, opening;
    int16_t setpoint, duty;
    int16_t wound; /* the flexion that the tendon would give, reckoned from the duty: below the finger's, it is slack */
    uint8_t implausible;
    bool taut;
} Finger;

static Finger fingers[FINGERS];
static int16_t released;

static void reset(void) {
    clear(fingers, sizeof fingers);
    released = 0;
}

static bool accepts(const Limits *limits) {
    for (const Range *range = limits->ranges; range < limits->ranges + FINGERS; range++) {
        if (range->low || !within(range->high, 0, FULL)) return false;
        if (!plausible(range->straight) || !plausible(range->flexed)) return false;
        if (magnitude(range->flexed - range->straight) < 400) return false;
    }
    return within(limits->speed, 5, MAX_SPEED) && within(limits->force, 200, MAX_FORCE);
}

/* A geared motor holds its tension unpowered, so it is run back to its end switch. This trusts no sensor. */
static void idle(Glove *glove, Outputs *out) {
    glove->mode = MODE_RELEASE;
    glove->safe = glove->ready = released == RELEASE_TICKS;
    if (glove->safe) return;
    released++;
    out->switches = ENABLE;
    for (uint8_t n = 0; n < FINGERS; n++) out->motors[n] = -MAX_DUTY;
}

/* Whether the finger has failed to close under a taut tendon, or to open once that was paid out. */
static bool stalled(Finger *finger, int flexion) {
    finger->wound = clamp(finger->wound + finger->duty / 20, 0, most(flexion, 0));
    finger->taut = flexion > 2500 && (finger->taut || finger->duty > 0);
    int pulling = progress_watch(&finger->pulling, finger->duty > 0 && finger->wound >= flexion, flexion, 100);
    int opening = progress_watch(&finger->opening, finger->taut && flexion - finger->setpoint > 3000, -flexion, 100);
    return pulling >= TICKS(200) || opening >= TICKS(1000);
}

/* Pulling ends at three quarters of the force limit, which is a grasp; above the limit the tendon gives way. */
static int16_t duty(Finger *finger, const Limits *limits, int target, int flexion, int force) {
    int step = per_tick(limits->speed);
    int lead = force >= limits->force - limits->force / 4 ? 0 : LEAD;
    finger->setpoint = least(finger->setpoint + clamp(target - finger->setpoint, -step, step), most(flexion, 0) + lead);
    if (force > limits->force) return -MAX_DUTY / 2;
    if (finger->setpoint > flexion) {
        int error = least(finger->setpoint, target) - flexion;
        return error > DEADBAND && target && lead ? least(FRICTION + error, MAX_PULL) : 0;
    }
    int error = finger->setpoint - flexion;
    return error < -DEADBAND ? most(error - FRICTION, -MAX_DUTY) : 0;
}

static Reason measure(Glove *glove, const int16_t *sensors) {
    Reason fault = NO_FAULT;
    for (uint8_t n = 0; n < FINGERS; n++) {
        const Range *range = &glove->limits.ranges[n];
        bool sound = plausible(sensors[n]) && plausible(sensors[FINGERS + n]);
        if (persists(&fingers[n].implausible, !sound, SENSOR_PATIENCE)) {
            glove->measured[n] = glove->force[n] = UNKNOWN;
            fault = FAULT_SENSOR;
        } else if (sound) {
            glove->measured[n] = scaled(sensors[n], range->straight, range->flexed);
            glove->force[n] = scaled(sensors[FINGERS + n], FORCE_AT_ZERO, FORCE_AT_100_N);
        }
    }
    return fault;
}

static Reason tick(Glove *glove, const int16_t *sensors, const int16_t *targets, Outputs *out) {
    Reason fault = measure(glove, sensors);
    if (!targets || fault) {
        for (uint8_t n = 0; n < FINGERS; n++) {
            Finger *finger = &fingers[n];
            finger->setpoint = clamp(glove->measured[n], 0, FULL);
            finger->wound = finger->duty = finger->pulling.ticks = finger->opening.ticks = 0;
            finger->taut = false;
        }
        idle(glove, out);
        return fault;
    }
    glove->mode = MODE_HOLD;
    for (uint8_t n = 0; n < FINGERS; n++) {
        Finger *finger = &fingers[n];
        int flexion = clamp(glove->measured[n], -FAR, FAR);
        if (stalled(finger, flexion)) fault = FAULT_STALL;
        out->motors[n] = finger->duty = duty(finger, &glove->limits, targets[n], flexion, glove->force[n]);
        if (finger->duty) glove->mode = MODE_SUPPLY;
    }
    out->switches = ENABLE;
    released = 0;
    glove->safe = glove->ready = false;
    return fault;
}

const Drive tendon_drive = {GLOVE_TENDON, FINGERS, 0, reset, accepts, tick, idle};
