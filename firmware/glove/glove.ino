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

const uint8_t INPUTS = 6;
const uint8_t FIRST_EMG = STEPPER_GLOVE ? 5 : 0;
const uint8_t FIRST_SENSOR = STEPPER_GLOVE ? 0 : 5;
const uint8_t SENSORS = STEPPER_GLOVE ? FINGERS : 1;
const Board board = {BOARD_UNO, STEPPER_GLOVE ? 1 : 4, 10, 5000};

static volatile uint16_t readings[INPUTS];
static volatile uint8_t scans;
static Outputs outputs;

static void convert(uint8_t input) {
    ADMUX = _BV(REFS0) | input;
    ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADIE) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0); // 104 us
}

ISR(TIMER1_COMPA_vect) { convert(0); }

ISR(ADC_vect) {
    uint8_t input = ADMUX & 7;
    readings[input] = ADC;
    if (input + 1 < INPUTS) {
        convert(input + 1);
    } else {
        core_scan(readings + FIRST_EMG);
        scans++;
    }
}

static void set_d3_to_d7(uint8_t bits) { PORTD = (PORTD & 0x07) | bits << 3; }

static void tick() {
    int16_t sensors[SENSORS];
    noInterrupts();
    for (uint8_t n = 0; n < SENSORS; n++) sensors[n] = readings[FIRST_SENSOR + n] << 2;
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
