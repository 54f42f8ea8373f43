/* One air circuit in four modes: supply, release, vacuum and hold. Pressures are in hundredths of a kPa.
 * actuators/simulation/pneumatic.py is its twin. */
#include "drive.h"

#define CEILING 9000
#define FLOOR (-4000)
#define MAX_SPEED 150
#define HEADROOM 200 /* the pump stops this far below the patient's limit, so that its overshoot stays within it */
#define VACUUM_HEADROOM 50
#define OVERLOAD 1000 /* this far beyond the limits is a fault */
#define FINE_UP_TO 500
#define VENTED 200
#define VENT_TICKS TICKS(1500) /* how long venting is taken to need when it cannot be measured */
#define WINDOW 64              /* ticks over which a vented pressure is averaged */
#define STEADY 15
#define MAX_OFFSET 400
#define MAX_LOSS 1500 /* made good by the pump, beyond 2.5 kPa for each second that it stood still */

enum { SENSOR_NONE, SENSOR_SSC015PD, SENSOR_MPX5100 };

/* Readings at 0 and 100 kPa. They are kept here, and differ at 0, so that no host can make a pressure look lower than
 * it is: the wrong sensor fails the zeroing. */
static const int16_t calibrations[][2] = {[SENSOR_SSC015PD] = {2048, 3632}, [SENSOR_MPX5100] = {164, 3850}};

static struct {
    Progress progress;
    int32_t sum;
    int16_t pressure, filtered, zero, setpoint, held_at, lost, mean, vented, last_raw;
    uint8_t count, implausible, over;
    bool sucking, started, has_mean, zeroed, changed;
} air;

static void reset(void) { clear(&air, sizeof air); }

static bool accepts(const Limits *limits) {
    return within(limits->sensor, SENSOR_NONE, SENSOR_MPX5100) && within(limits->pumps, 1, 2) &&
           within(limits->ranges[0].low, limits->sensor == SENSOR_MPX5100 ? 0 : FLOOR, 0) &&
           within(limits->ranges[0].high, 500, CEILING) && within(limits->speed, 5, MAX_SPEED) &&
           within(limits->tolerance, 100, 1000) && within(limits->fine_tolerance, 100, 500) &&
           within(limits->fill_speed, 10, 300);
}

static void idle(Glove *glove, Outputs *out) {
    (void)out;
    glove->mode = MODE_RELEASE;
}

/* Without a sensor the pressure is reckoned from the pump's time. The figure errs high, since only a full venting
 * lowers it. A sensor that is fitted may not be passed over in this way. */
static Reason reckon(const Glove *glove, int raw) {
    int step = per_tick(glove->limits.fill_speed);
    air.pressure = (int16_t)(air.pressure + (glove->mode == MODE_SUPPLY   ? step
                                             : glove->mode == MODE_VACUUM ? -step
                                                                          : 0));
    if (air.vented == VENT_TICKS) {
        air.pressure = 0;
        air.zeroed = true;
    }
    return persists(&air.implausible, raw >= NEAR_GROUND, SENSOR_PATIENCE) ? FAULT_SENSOR : NO_FAULT;
}

/* A reading that has settled with the vent open is the sensor's zero, unless it is too far off to be one. */
static Reason watch_vent(const Glove *glove) {
    if (glove->mode != MODE_RELEASE) {
        air.sum = air.count = 0;
        air.has_mean = false;
        return NO_FAULT;
    }
    air.sum += air.filtered;
    if (++air.count < WINDOW) return NO_FAULT;
    int16_t mean = (int16_t)(air.sum / WINDOW);
    bool steady = air.has_mean && magnitude(mean - air.mean) <= STEADY;
    air.sum = air.count = 0;
    air.mean = mean;
    air.has_mean = true;
    if (!steady) return NO_FAULT;
    if (magnitude(mean) > MAX_OFFSET) return FAULT_VENT;
    air.zero = mean;
    air.zeroed = true;
    return NO_FAULT;
}

/* A running pump must move the pressure. If the reading does not even flicker, the sensor is the likelier cause. */
static Reason watch_pump(const Glove *glove, int16_t raw, int band) {
    bool pumping = glove->mode == MODE_SUPPLY || glove->mode == MODE_VACUUM;
    int stuck = progress_watch(&air.progress, pumping, air.sucking ? -air.pressure : air.pressure, least(band, 100));
    air.changed = stuck > TICKS(100) && (air.changed || raw != air.last_raw);
    air.last_raw = raw;
    if (!pumping) air.lost = (int16_t)(air.lost - clamp(air.lost, -1, 1));
    return stuck < TICKS(300) ? NO_FAULT : air.changed ? FAULT_LEAK : FAULT_STUCK;
}

static Reason measure(Glove *glove, int16_t raw, int band) {
    if (persists(&air.implausible, !plausible(raw), SENSOR_PATIENCE)) {
        glove->measured[0] = UNKNOWN;
        return FAULT_SENSOR;
    }
    if (plausible(raw)) {
        const int16_t *calibration = calibrations[glove->limits.sensor];
        int16_t reading = scaled(raw, calibration[0], calibration[1]);
        air.filtered = (int16_t)(air.started ? (air.filtered + reading) / 2 : reading);
        air.started = true;
    }
    air.pressure = glove->measured[0] = (int16_t)(air.filtered - air.zero);
    const Range *range = glove->limits.ranges;
    bool overload =
        persists(&air.over, !within(air.pressure, range->low - OVERLOAD, range->high + OVERLOAD), TICKS(40));
    Reason venting = watch_vent(glove), pumping = watch_pump(glove, raw, band);
    if (overload && air.zeroed) return FAULT_OVERLOAD;
    return venting ? venting : pumping ? pumping : air.lost > MAX_LOSS ? FAULT_LEAK : NO_FAULT;
}

/* Pumps or vents to the setpoint, then holds until the pressure has left the band around it. `level` is the pressure
 * in the direction of the target, so that one set of rules serves for air and vacuum. */
static Mode control(const Glove *glove, int target, int band) {
    bool sucking = target < 0;
    int low = glove->limits.ranges[0].low, high = glove->limits.ranges[0].high;
    int16_t level = (int16_t)(sucking ? -air.pressure : air.pressure);
    if (!target || sucking != air.sucking || level < -VENTED) {
        air.sucking = sucking;
        air.setpoint = 0;
        air.progress.anchor = level;
        return MODE_RELEASE;
    }
    int goal = sucking ? clamp(-low - VACUUM_HEADROOM, 0, -target) : least(target, high - HEADROOM);
    int start = air.setpoint ? air.setpoint : clamp(level, 0, goal);
    air.setpoint = least(start + per_tick(glove->limits.speed), goal);
    int ceiling = sucking ? air.setpoint + band : least(air.setpoint + band, high);

    Mode was = glove->mode, pump = sucking ? MODE_VACUUM : MODE_SUPPLY;
    if (was != MODE_HOLD) {
        if (was == pump ? level < air.setpoint : level > air.setpoint) return was;
        air.held_at = level;
        return MODE_HOLD;
    }
    if (within(level, air.setpoint - band, ceiling)) return MODE_HOLD;
    /* What a hand squeezes out and then gives back cancels; a leak only loses. */
    air.lost = clamp(air.lost + clamp(air.held_at - level, -500, 500), -2000, 2000);
    return level > ceiling ? MODE_RELEASE : pump;
}

static Reason tick(Glove *glove, const int16_t *sensors, const int16_t *targets, Outputs *out) {
    const Limits *limits = &glove->limits;
    air.vented = glove->mode == MODE_RELEASE ? least(air.vented + 1, VENT_TICKS) : 0;
    int target = targets ? targets[0] : 0;
    int band = (magnitude(target) > FINE_UP_TO ? limits->tolerance : limits->fine_tolerance) / 2;
    Reason fault = limits->sensor == SENSOR_NONE ? reckon(glove, sensors[0]) : measure(glove, sensors[0], band);
    glove->mode = control(glove, target, band);

    bool vented = glove->measured[0] == UNKNOWN ? air.vented == VENT_TICKS
                                                : magnitude(air.pressure) <= (air.zeroed ? VENTED : MAX_OFFSET);
    glove->safe = glove->mode == MODE_RELEASE && vented;
    glove->ready = air.zeroed;
    if (glove->mode == MODE_HOLD) out->switches = SEAL;
    if (glove->mode == MODE_SUPPLY) out->switches = SEAL | FILL | PUMP;
    if (glove->mode == MODE_VACUUM) out->switches = limits->pumps == 2 ? SEAL | DRAW | VACUUM_PUMP : SEAL | DRAW | PUMP;
    return fault;
}

const Drive pneumatic_drive = {GLOVE_PNEUMATIC, 1, 0, reset, accepts, tick, idle};
