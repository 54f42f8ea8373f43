/* The numbers of the wire protocol, which docs/firmware.md describes. Values travel in hundredths of their unit. */
#ifndef PROTOCOL_H
#define PROTOCOL_H

#include <stdbool.h>
#include <stdint.h>

#define PROTOCOL_VERSION 1
#define BAUD 115200
#define SCAN_RATE_HZ 1000
#define TICK_MS 4
#define TICKS(ms) ((ms) / TICK_MS)
#define UNKNOWN INT16_MIN
#define FINGERS 5

enum { HELLO = 0x01, SAMPLE, CONFIGURE, ARM, MOVE, STOP, IDENTITY = 0x81, SAMPLES, STATUS };
enum { BOARD_SIMULATED, BOARD_UNO, BOARD_STM32 };
enum { GLOVE_PNEUMATIC, GLOVE_TENDON, GLOVE_STEPPER };
enum { STATE_UNCONFIGURED, STATE_DISARMED, STATE_ARMED, STATE_FAULT };
enum { FLAG_SAFE = 1, FLAG_READY = 2, FLAG_EMERGENCY_STOP = 4 };

typedef enum { MODE_RELEASE, MODE_HOLD, MODE_SUPPLY, MODE_VACUUM, MODE_HOME } Mode;

/* Why the glove last disarmed. Faults latch. */
typedef enum {
    NO_FAULT = 0,
    REASON_POWER_UP = 0,
    REASON_WATCHDOG,
    REASON_STOPPED,
    REASON_TIMEOUT,
    REASON_NOISE,
    REASON_EMERGENCY_STOP,
    REASON_HOLD_TIME,
    REASON_REFUSED,
    FAULT_SENSOR,
    FAULT_STUCK,
    FAULT_LEAK,
    FAULT_VENT,
    FAULT_OVERLOAD,
    FAULT_STALL
} Reason;

typedef struct {
    int16_t low, high;
    int16_t straight, flexed; /* what a flex sensor reads at either end, of 4096 */
} Range;

/* The payload of CONFIGURE: the patient's limits. Speeds are in whole units a second. */
typedef struct {
    int16_t hold_s, speed, force, tolerance, fine_tolerance, sensor, pumps, fill_speed;
    Range ranges[FINGERS];
} Limits;

#endif
