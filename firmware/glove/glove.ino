// myoglove's firmware for the Arduino Uno. docs/firmware.md has the wiring; all the logic is in src/.
//
//            D2               D3 to D7                              D8       D9 to D13   A0 to A4       A5
// pneumatic  emergency stop   pump, vacuum pump, seal, fill, draw                        EMG (to A3)    pressure
// stepper    emergency stop   step                                  /enable  direction   spools         EMG

#ifndef STEPPER_GLOVE
#define STEPPER_GLOVE 0 // 0 for the pneumatic glove, 1 for the stepper glove
#endif

#include <avr/sleep.h>
#include <avr/wdt.h>

#include "src/core.h"

const uint8_t FIRST_EMG = STEPPER_GLOVE ? 5 : 0;
const uint8_t EMG_INPUTS = STEPPER_GLOVE ? 1 : 4;
const uint8_t FIRST_SENSOR = STEPPER_GLOVE ? 0 : 5;
const uint8_t SENSORS = STEPPER_GLOVE ? FINGERS : 1;
const Board board = {BOARD_UNO, EMG_INPUTS, 10, 5000};

// A scan reads the EMG inputs in use, always first and so evenly spaced, and before a tick the sensors too.
static volatile uint16_t readings[EMG_INPUTS + SENSORS];
static volatile uint8_t scans;
static uint8_t emg_count, count, done;
static Outputs outputs;

static void scan_on() {
    if (done < count) {
        ADMUX = _BV(REFS0) | (done < emg_count ? FIRST_EMG + done : FIRST_SENSOR + done - emg_count);
        ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADIE) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0); // 104 us
        return;
    }
    if (emg_count && emg_count == core_emg_channels()) core_scan(readings);
    scans++;
}

ISR(TIMER1_COMPA_vect) {
    emg_count = core_emg_channels();
    count = emg_count + (scans % TICK_MS == TICK_MS - 1 ? SENSORS : 0);
    done = 0;
    scan_on();
}

ISR(ADC_vect) {
    readings[done < emg_count ? done : EMG_INPUTS + done - emg_count] = ADC;
    done++;
    scan_on();
}

static void set_d3_to_d7(uint8_t bits) { PORTD = (PORTD & 0x07) | bits << 3; }

static void tick() {
    int16_t sensors[SENSORS];
    noInterrupts();
    for (uint8_t n = 0; n < SENSORS; n++) sensors[n] = readings[EMG_INPUTS + n] << 2;
    interrupts();
    core_tick(sensors, PIND & _BV(2), &outputs); // the button's contact is closed until it is pressed
    if (STEPPER_GLOVE) {
        PORTB = flexing_motors(&outputs) << 1 | !(outputs.switches & ENABLE);
    } else {
        set_d3_to_d7(outputs.switches);
    }
    wdt_reset();
}

void setup() {
    bool by_watchdog = MCUSR & _BV(WDRF); // unless the bootloader has cleared it
    MCUSR = 0;
    wdt_enable(WDTO_120MS);
    PORTD = _BV(2);
    DDRD = 0xF8;
    if (STEPPER_GLOVE) {
        PORTB = 1;
        DDRB = 0x3F;
    }
    core_start(&board, STEPPER_GLOVE ? &stepper_drive : &pneumatic_drive, by_watchdog);
    Serial.begin(BAUD);
    TCCR0B = TCCR2B = 0; // Arduino's own timers are not used
    TCCR1A = 0;
    TCCR1B = _BV(WGM12) | _BV(CS11);
    OCR1A = F_CPU / 8 / SCAN_RATE_HZ - 1;
    TCNT1 = 0;
    TIMSK1 = _BV(OCIE1A);
    set_sleep_mode(SLEEP_MODE_IDLE);
    sleep_enable();
}

void loop() {
    static uint8_t handled;
    for (int waiting = Serial.available(); waiting > 0; waiting--) core_receive(Serial.read());
    if (handled != scans) {
        if (STEPPER_GLOVE) set_d3_to_d7(0);
        if (++handled % TICK_MS == 0) tick();
        if (STEPPER_GLOVE) set_d3_to_d7(take_steps(&outputs));
    }
    uint8_t byte;
    for (int room = Serial.availableForWrite(); room > 0 && core_transmit(&byte); room--) Serial.write(byte);

    // With nothing to do, idle until the next interrupt: the timer's comes within a millisecond.
    noInterrupts();
    if (handled == scans && !Serial.available()) {
        interrupts(); // takes effect after the next instruction, so none is missed
        sleep_cpu();
    }
    interrupts();
}
