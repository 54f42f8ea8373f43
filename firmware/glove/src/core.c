/* Messages, arming, and the guards that every kind of glove has. actuators/simulation/core.py is its twin. */
#include "core.h"

#include "sampler.h"

#define TIMEOUT_MS 250
#define MAX_HOLD_S 300
#define RELEASE_TICKS TICKS(1000) /* for this long a grip must be let go before its hold time starts afresh */
#define STATUS_TICKS 4
#define MAX_STATUS (12 + 6 * FINGERS)
/* A corrupt frame is forgiven after half a second. Three that are not yet forgiven are noise. */
#define NOISE_COST TICKS(500)
#define NOISE_LIMIT (2 * NOISE_COST)

static struct {
    const Board *board;
    const Drive *drive;
    Reader reader;
    Writer writer;
    Sampler sampler;
    Glove glove;
    int16_t targets[FINGERS];
    bool configured, armed, moving, faulted, emergency;
    Reason reason;
    uint32_t time_ms;
    int32_t held;
    int16_t quiet, noise, released;
    uint16_t checksum;
    uint8_t epoch, heard, phase;
} core;

/* Each disarming starts a new epoch, so that an ARM sent before it, or sent twice, is void. */
static void disarm(Reason reason) {
    core.armed = core.moving = false;
    clear(core.targets, sizeof core.targets);
    core.epoch++;
    if (!core.faulted) core.reason = reason;
}

static void reset_drive(void) {
    clear(&core.glove, sizeof core.glove);
    for (uint8_t n = 0; n < FINGERS; n++) core.glove.measured[n] = core.glove.force[n] = UNKNOWN;
    core.drive->reset();
}

void core_start(const Board *board, const Drive *drive, bool by_watchdog) {
    clear(&core, sizeof core);
    core.board = board;
    core.drive = drive;
    core.reason = by_watchdog ? REASON_WATCHDOG : REASON_POWER_UP;
    reset_drive();
}

static bool ready(void) {
    bool blocked = core.armed || core.faulted || core.emergency || core.noise > NOISE_LIMIT;
    return core.configured && core.glove.ready && !blocked;
}

/* ARM and MOVE echo the time of the newest status that the host had, which bounds their age whatever held them up. */
static bool fresh(const Frame *frame) { return core.time_ms - get32(frame->payload) <= TIMEOUT_MS; }

static void greet(void) {
    disarm(REASON_STOPPED);
    core.configured = false;
    core.checksum = 0;
    core.sampler.channels = 0;
    const Board *board = core.board;
    uint8_t payload[7] = {PROTOCOL_VERSION, board->board, core.drive->kind, board->emg_channels, board->adc_bits};
    put16(payload + 5, board->reference_mv);
    frame_write(&core.writer, IDENTITY, payload, sizeof payload, 0);
}

static int16_t take(const uint8_t **at) {
    *at += 2;
    return (int16_t)get16(*at - 2);
}

static void unpack_limits(const uint8_t *at, Limits *limits) {
    limits->hold_s = take(&at);
    limits->speed = take(&at);
    limits->force = take(&at);
    limits->tolerance = take(&at);
    limits->fine_tolerance = take(&at);
    limits->sensor = take(&at);
    limits->pumps = take(&at);
    limits->fill_speed = take(&at);
    for (Range *range = limits->ranges; range < limits->ranges + core.drive->channels; range++) {
        range->low = take(&at);
        range->high = take(&at);
        range->straight = take(&at);
        range->flexed = take(&at);
    }
}

static void configure(const Frame *frame) {
    Limits offered;
    unpack_limits(frame->payload, &offered);
    core.configured = within(offered.hold_s, 1, MAX_HOLD_S) && core.drive->accepts(&offered);
    core.checksum = core.configured ? frame_checksum(frame->payload, frame->length) : 0;
    if (core.configured) {
        reset_drive();
        unpack_limits(frame->payload, &core.glove.limits);
        core.faulted = false;
    }
    disarm(core.configured ? REASON_STOPPED : REASON_REFUSED);
}

static void move(const Frame *frame) {
    const uint8_t *at = frame->payload + 4;
    for (uint8_t n = 0; n < core.drive->channels; n++)
        core.targets[n] = clamp(take(&at), core.glove.limits.ranges[n].low, core.glove.limits.ranges[n].high);
    core.moving = true;
    core.quiet = 0;
}

static void handle(const Frame *frame) {
    uint8_t channels = core.drive->channels, message = frame->message, length = frame->length;
    if (message == STOP) {
        disarm(REASON_STOPPED);
    } else if (message == HELLO) {
        greet();
    } else if (core.armed && !within((uint8_t)(frame->sequence - core.heard), 1, 127)) {
        return; /* repeated or overtaken */
    } else if (message == CONFIGURE && length == 16 + 8 * channels && !core.armed) {
        configure(frame);
    } else if (message == ARM && length == 5) {
        if (ready() && fresh(frame) && frame->payload[4] == core.epoch) {
            core.armed = true;
            core.quiet = 0;
        }
    } else if (message == MOVE && length == 4 + 2 * channels) {
        if (core.armed && fresh(frame)) move(frame);
    } else if (message == SAMPLE && length == 3) {
        sampler_start(&core.sampler, frame->payload[0], core.board->emg_channels, get16(frame->payload + 1));
    } else {
        return;
    }
    core.heard = frame->sequence;
}

void core_receive(uint8_t byte) {
    Frame frame;
    Outcome outcome = frame_read(&core.reader, byte, &frame);
    if (outcome == FRAME_COMPLETE) handle(&frame);
    if (outcome != FRAME_CORRUPT) return;
    core.noise = least(core.noise + NOISE_COST, NOISE_LIMIT + NOISE_COST);
    if (core.armed && core.noise > NOISE_LIMIT) disarm(REASON_NOISE);
}

bool core_transmit(uint8_t *byte) {
    if (core.writer.tail == core.writer.head) return false;
    *byte = core.writer.bytes[core.writer.tail++];
    return true;
}

uint8_t core_emg_channels(void) { return core.sampler.channels; }

void core_scan(const volatile uint16_t *emg) { sampler_scan(&core.sampler, emg); }

static void time_hold(void) {
    bool gripping = false;
    for (uint8_t n = 0; core.moving && n < core.drive->channels; n++)
        if (core.targets[n] > most(core.glove.limits.ranges[n].low, 0) + core.drive->grip_above) gripping = true;
    if (gripping) {
        core.released = 0;
        if (++core.held > (int32_t)core.glove.limits.hold_s * TICKS(1000)) disarm(REASON_HOLD_TIME);
    } else if (core.released < RELEASE_TICKS) {
        core.released++;
    } else {
        core.held = 0;
    }
}

static void report(void) {
    const Glove *glove = &core.glove;
    const int16_t *columns[] = {glove->measured, core.targets, glove->force};
    uint8_t payload[MAX_STATUS];
    uint8_t *at = put32(payload, core.time_ms);
    *at++ = core.faulted      ? STATE_FAULT
            : core.armed      ? STATE_ARMED
            : core.configured ? STATE_DISARMED
                              : STATE_UNCONFIGURED;
    *at++ = (uint8_t)core.reason;
    *at++ = (uint8_t)((core.configured && glove->safe ? FLAG_SAFE : 0) | (ready() ? FLAG_READY : 0) |
                      (core.emergency ? FLAG_EMERGENCY_STOP : 0));
    *at++ = (uint8_t)glove->mode;
    *at++ = core.epoch;
    *at++ = core.heard;
    at = put16(at, core.checksum);
    for (uint8_t column = 0; column < 3; column++)
        for (uint8_t n = 0; n < core.drive->channels; n++) at = put16(at, (uint16_t)columns[column][n]);
    frame_write(&core.writer, STATUS, payload, (uint8_t)(at - payload), 0);
}

void core_tick(const int16_t *sensors, bool emergency_stop, Outputs *out) {
    core.time_ms += TICK_MS;
    core.emergency = emergency_stop;
    core.noise = most(core.noise - 1, 0);
    if (core.armed && emergency_stop) disarm(REASON_EMERGENCY_STOP);
    if (core.armed && ++core.quiet >= TICKS(TIMEOUT_MS)) disarm(REASON_TIMEOUT);
    time_hold();

    clear(out, sizeof *out);
    if (core.configured) {
        Reason fault = core.drive->tick(&core.glove, sensors, core.moving ? core.targets : 0, out);
        if (fault && !core.faulted) {
            disarm(fault);
            core.faulted = true;
            clear(out, sizeof *out);
        }
    } else {
        core.drive->idle(&core.glove, out);
    }

    sampler_send(&core.sampler, &core.writer, MAX_STATUS + FRAME_OVERHEAD); /* never crowds out a status */
    if (++core.phase % STATUS_TICKS == 0) report();
}
