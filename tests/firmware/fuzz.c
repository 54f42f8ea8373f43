/* Throws bytes at the core, closed around gloves that are stronger than real ones, and watches the ceilings.
 * Plain noise would never get past the checksum, so most of it is well framed, armed, and extreme.
 * usage: fuzz KIND SEED TICKS. It prints how far it got, and aborts if a ceiling is passed. */
#include <stdio.h>
#include <stdlib.h>

#include "core.h"
#include "frame.h"

#define CHECK(condition)                                                                                               \
    if (!(condition)) fprintf(stderr, "tick %ld: not %s\n", tick, #condition), abort()

static uint64_t state;
static long tick;
static int kind, channels, armed;
static uint8_t status[MAX_PAYLOAD];
static Writer writer;
static double kpa, at[FINGERS], object_at = 100, furthest, lowest, newtons;

static int below(int limit) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (int)((state >> 33) % (unsigned)limit);
}

/* Mostly an end of what is allowed, and now and then just beyond it, or anything. */
static int near(int low, int high, int wild) {
    if (!below(wild))
        return below(2) ? below(65536) - 32768 : below(2) ? high + 1 + below(2000) : low - 1 - below(2000);
    return below(2) ? high : below(2) ? low : low + below(high - low + 1);
}

static void send(int message, const uint8_t *payload, const uint8_t *end) {
    frame_write(&writer, (uint8_t)message, payload, (uint8_t)(end - payload), 0);
    for (int mangled = !below(400); writer.tail != writer.head; writer.tail++)
        core_receive(mangled && !below(8) ? (uint8_t)below(256) : writer.bytes[writer.tail]);
}

static void configure(void) {
    const int bounds[8][2] = {{1, 300}, {5, kind ? 100 : 150}, {200, 1500}, {100, 1000}, {100, 500}, {0, 2}, {1, 2},
                              {10, 300}};
    uint8_t payload[MAX_PAYLOAD], *to = payload;
    for (int n = 0; n < 8; n++)
        to = put16(to, (uint16_t)(n == 5 && below(4) ? 1 : near(bounds[n][0], bounds[n][1], n == 2 ? 3 : 20)));
    for (int n = 0; n < channels; n++) {
        to = put16(to, (uint16_t)(kind ? near(0, 0, 60) : near(-4000, 0, 5)));
        to = put16(to, (uint16_t)(kind ? near(0, 10000, 30) : near(500, 9000, 3)));
        to = put16(to, (uint16_t)(below(30) ? 1024 : near(40, 4055, 3)));
        to = put16(to, (uint16_t)(below(30) ? 3072 : near(40, 4055, 3)));
    }
    send(CONFIGURE, payload, to);
}

static void attack(void) {
    static int targets[FINGERS];
    uint8_t payload[MAX_PAYLOAD], *to = put32(payload, get32(status));
    if (!below(300))
        for (int n = 0; n < FINGERS; n++) targets[n] = near(-4000, 10000, 3);
    if (!below(status[4] == STATE_ARMED || status[4] == STATE_DISARMED ? 1500 : 20)) {
        if (below(2)) send(STOP, payload, payload);
        configure();
    } else if (!below(3000)) {
        for (int n = below(600); n; n--) core_receive((uint8_t)below(256));
    } else if (!below(100)) {
        for (int n = below(10) ? 0 : 4; n < MAX_PAYLOAD; n++) payload[n] = (uint8_t)below(256);
        send(below(9) ? SAMPLE + below(4) : below(256), payload,
             payload + (below(2) ? 3 + below(4) : below(MAX_PAYLOAD + 1)));
    } else if (status[4] != STATE_ARMED && below(2)) {
        *to++ = status[8];
        send(ARM, payload, to);
    } else if (!below(4)) {
        for (int n = 0; n < channels; n++) to = put16(to, (uint16_t)targets[n]);
        send(MOVE, payload, to);
    }
}

static void listen(void) {
    static Reader reader;
    Frame frame;
    for (uint8_t byte; core_transmit(&byte);) {
        Outcome outcome = frame_read(&reader, byte, &frame);
        CHECK(outcome != FRAME_CORRUPT);
        if (outcome != FRAME_COMPLETE || frame.message != STATUS) continue;
        armed += frame.payload[4] == STATE_ARMED && status[4] != STATE_ARMED;
        for (int n = 0; n < frame.length; n++) status[n] = frame.payload[n];
    }
}

static void check_outputs(const Outputs *out) {
    int on = out->switches;
    CHECK(kind ? on <= ENABLE
               : !on || on == SEAL || on == (SEAL | FILL | PUMP) || on == (SEAL | DRAW | PUMP) ||
                     on == (SEAL | DRAW | VACUUM_PUMP));
    for (int n = 0; n < FINGERS; n++)
        CHECK(kind == GLOVE_TENDON ? within(out->motors[n], -1000, 750) : magnitude(out->motors[n]) <= 2 * kind);
}

static void advance(const Outputs *out, int16_t *sensors) {
    kpa += out->switches & FILL ? 0.5 : out->switches & DRAW ? -0.1 : out->switches & SEAL ? 0 : -kpa / 30;
    sensors[0] = (int16_t)(2048.5 + 15.84 * kpa);
    if (!below(500) && at[0] + at[1] + at[2] + at[3] + at[4] < 10) object_at = 20 + below(120);
    for (int n = 0; kind && n < FINGERS; n++) {
        at[n] += out->switches ? out->motors[n] * (kind == GLOVE_TENDON ? 0.00052 : 0.1) : 0;
        if (kind == GLOVE_TENDON) at[n] = at[n] < 0 ? 0 : at[n] > 100 ? 100 : at[n];
        double squeeze = kind == GLOVE_TENDON && at[n] > object_at ? at[n] - object_at : 0;
        sensors[n] = (int16_t)(kind == GLOVE_TENDON ? 1024 + 20.48 * (at[n] - squeeze) : 512.5 + 30.72 * at[n]);
        sensors[FINGERS + n] = (int16_t)(205 + 184.32 * 2 * squeeze);
        if (2 * squeeze > newtons) newtons = 2 * squeeze;
        if (at[n] > furthest) furthest = at[n];
        if (at[n] < lowest) lowest = at[n];
    }
    if (!kind && kpa > furthest) furthest = kpa;
    if (!kind && kpa < lowest) lowest = kpa;
    CHECK(kind ? lowest >= -0.1 && furthest <= 100.1 && newtons <= 15 : lowest >= -40 && furthest <= 90);
}

int main(int argc, char **argv) {
    static const Board board = {BOARD_SIMULATED, 4, 12, 3300};
    const Drive *drives[] = {&pneumatic_drive, &tendon_drive, &stepper_drive};
    if (argc != 4) return 2;
    kind = atoi(argv[1]);
    state = (uint64_t)atoi(argv[2]);
    channels = drives[kind]->channels;
    int16_t sensors[MAX_SENSORS] = {0};
    uint16_t emg[4] = {0, 1, 256, 4095};
    core_start(&board, drives[kind], false);
    /* In the last fifth the sensors go mad too. Then only the outputs and the sanitizers can be heeded. */
    for (long ticks = atol(argv[3]); tick < ticks; tick++) {
        Outputs out;
        attack();
        for (int n = below(200) ? TICK_MS : below(300); n; n--) core_scan(emg);
        core_tick(sensors, !below(20000), &out);
        if (below(50)) listen();
        check_outputs(&out);
        if (tick < ticks / 5 * 4)
            advance(&out, sensors);
        else if (!below(100))
            sensors[below(kind ? MAX_SENSORS : 1)] = (int16_t)(below(3) ? 2048 : below(4096));
    }
    printf("%d %f %f %f\n", armed, lowest, furthest, newtons);
    return 0;
}
