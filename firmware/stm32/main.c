/* myoglove's firmware for the STM32F103RB (Nucleo-64), built with -DDRIVE=pneumatic_drive, tendon_drive or
 * stepper_drive. docs/firmware.md has the wiring.
 *
 * It runs on the internal 8 MHz clock and without interrupts. A timer starts each scan of the ADC, DMA moves scans and
 * bytes, and the scans are the only clock: if they stop, so does the feeding of the watchdog. */
#include "../glove/src/core.h"
#include "registers.h"

#define CLOCK_HZ 8000000u
#define PWM_PERIOD 400u /* 20 kHz */
#define WATCHDOG_MS 120u
#define EMG_INPUTS 3
#define INPUTS (EMG_INPUTS + MAX_SENSORS)
#define SCANS_KEPT 16u

#define SWITCH_PINS 11 /* PB11 to PB15: pumps and valves, or the motors' directions */
#define STEP_PINS 5    /* PB5 to PB9 */
#define ENABLE_PIN 8   /* PC8 */
#define STOP_PIN 9     /* PC9 */

/* EMG on PA0, PA1 and PA4; pressure, flexion or spools on PC0 to PC4; force on PC5, PB0, PB1, PA6 and PA7. */
static const uint8_t adc_channels[INPUTS] = {0, 1, 4, 10, 11, 12, 13, 14, 15, 8, 9, 6, 7};
static const Board board = {BOARD_STM32, EMG_INPUTS, 12, 3300};

static volatile uint16_t scans[SCANS_KEPT][INPUTS];
static volatile uint8_t received[256], sending[128];
static Outputs outputs;

static void set_mode(Gpio *port, unsigned first, unsigned count, uint32_t mode) {
    for (unsigned pin = first; pin < first + count; pin++)
        port->CR[pin / 8] = (port->CR[pin / 8] & ~(0xFu << pin % 8 * 4)) | mode << pin % 8 * 4;
}

static void set_pins(Gpio *port, unsigned first, unsigned count, uint32_t bits) {
    port->BSRR = ((1u << count) - 1) << first << 16 | bits << first; /* setting wins over resetting */
}

static void start_dma(Dma *dma, Register *peripheral, volatile void *memory, uint32_t count, uint32_t mode) {
    dma->CCR = 0;
    dma->CPAR = (uint32_t)peripheral;
    dma->CMAR = (uint32_t)memory;
    dma->CNDTR = count;
    dma->CCR = mode | DMA_MINC | DMA_EN;
}

static void start_pwm(Timer *timer, uint32_t channels) {
    timer->ARR = PWM_PERIOD - 1;
    timer->CCMR[0] = timer->CCMR[1] = TIM_PWM_PAIR;
    timer->CCER = channels;
    timer->CR1 = TIM_CEN;
}

static void set_outputs(void) {
    bool enabled = outputs.switches & ENABLE;
    set_pins(GPIOB, SWITCH_PINS, 5, DRIVE.kind == GLOVE_PNEUMATIC ? outputs.switches : flexing_motors(&outputs));
    if (DRIVE.kind == GLOVE_STEPPER) set_pins(GPIOC, ENABLE_PIN, 1, !enabled);
    if (DRIVE.kind != GLOVE_TENDON) return;
    set_pins(GPIOC, ENABLE_PIN, 1, enabled);
    for (unsigned n = 0; n < FINGERS; n++)
        *(n < 4 ? &TIM4->CCR[n] : &TIM1->CCR[0]) = (uint32_t)magnitude(outputs.motors[n]) * PWM_PERIOD / 1000;
}

static void start_pins(void) {
    set_outputs();
    set_mode(GPIOB, SWITCH_PINS, 5, PIN_OUTPUT);
    set_mode(GPIOC, ENABLE_PIN, 1, PIN_OUTPUT);
    set_pins(GPIOC, STOP_PIN, 1, 1);
    set_mode(GPIOC, STOP_PIN, 1, PIN_PULLED);
    if (DRIVE.kind == GLOVE_STEPPER) set_mode(GPIOB, STEP_PINS, 5, PIN_OUTPUT);
    if (DRIVE.kind != GLOVE_TENDON) return;
    start_pwm(TIM4, 0x1111); /* PB6 to PB9 */
    start_pwm(TIM1, 0x0001); /* PA8 */
    TIM1->BDTR = TIM_MOE;
    set_mode(GPIOB, 6, 4, PIN_PERIPHERAL);
    set_mode(GPIOA, 8, 1, PIN_PERIPHERAL);
}

static void start_serial(void) {
    set_mode(GPIOA, 2, 1, PIN_PERIPHERAL);
    set_pins(GPIOA, 3, 1, 1);
    set_mode(GPIOA, 3, 1, PIN_PULLED);
    start_dma(DMA_USART2_RX, &USART2->DR, received, sizeof received, DMA_CIRC);
    USART2->BRR = (CLOCK_HZ + BAUD / 2) / BAUD;
    USART2->CR3 = USART_DMAR | USART_DMAT;
    USART2->CR1 = USART_UE | USART_TE | USART_RE;
}

static void start_scans(void) {
    ADC1->CR2 = ADC_ADON; /* settles during the set-up below */
    ADC1->CR1 = ADC_SCAN;
    ADC1->SMPR1 = 055555555; /* 55.5 cycles on every channel */
    ADC1->SMPR2 = 05555555555;
    ADC1->SQR[0] = (INPUTS - 1) << 20;
    for (unsigned n = 0; n < INPUTS; n++) {
        unsigned channel = adc_channels[n];
        ADC1->SQR[2 - n / 6] |= channel << n % 6 * 5;
        set_mode(channel < 8    ? GPIOA
                 : channel < 10 ? GPIOB
                                : GPIOC,
                 channel < 10 ? channel % 8 : channel - 10, 1, PIN_ANALOG);
    }
    ADC1->CR2 = ADC_ADON | ADC_CAL;
}

/* The ADC takes some microseconds to calibrate itself. The main loop asks until it has. */
static bool begin_scanning(void) {
    if (ADC1->CR2 & ADC_CAL) return false;
    start_dma(DMA_ADC1, &ADC1->DR, scans, SCANS_KEPT * INPUTS, DMA_CIRC | DMA_16_BITS);
    ADC1->CR2 = ADC_ADON | ADC_DMA | ADC_ON_TIM3 | ADC_EXTTRIG;
    TIM3->ARR = CLOCK_HZ / SCAN_RATE_HZ - 1;
    TIM3->CR2 = TIM_TRIGGER_ON_UPDATE;
    TIM3->CR1 = TIM_CEN;
    return true;
}

static void tick(const volatile uint16_t *scan) {
    int16_t sensors[MAX_SENSORS];
    for (unsigned n = 0; n < MAX_SENSORS; n++) sensors[n] = (int16_t)scan[EMG_INPUTS + n];
    core_tick(sensors, GPIOC->IDR >> STOP_PIN & 1, &outputs); /* the button's contact is closed until it is pressed */
    set_outputs();
    IWDG->KR = IWDG_FEED;
}

static void serve_scan(void) {
    static unsigned next;
    if (next == (SCANS_KEPT * INPUTS - DMA_ADC1->CNDTR) / INPUTS % SCANS_KEPT) return;
    if (DRIVE.kind == GLOVE_STEPPER) set_pins(GPIOB, STEP_PINS, 5, 0);
    core_scan(scans[next]);
    if (next % TICK_MS == TICK_MS - 1) tick(scans[next]);
    if (DRIVE.kind == GLOVE_STEPPER) set_pins(GPIOB, STEP_PINS, 5, take_steps(&outputs));
    next = (next + 1) % SCANS_KEPT;
}

static void serve_line(void) {
    static uint8_t next;
    for (uint8_t end = (uint8_t)(sizeof received - DMA_USART2_RX->CNDTR); next != end;) core_receive(received[next++]);
    if (DMA_USART2_TX->CNDTR) return;
    uint32_t count = 0;
    for (uint8_t byte; count < sizeof sending && core_transmit(&byte);) sending[count++] = byte;
    if (count) start_dma(DMA_USART2_TX, &USART2->DR, sending, count, DMA_FROM_MEMORY);
}

int main(void) {
    IWDG->KR = IWDG_START;
    IWDG->KR = IWDG_UNLOCK;
    IWDG->PR = 0; /* a quarter of about 40 kHz */
    IWDG->RLR = WATCHDOG_MS * 10 - 1;
    core_start(&board, &DRIVE, RCC->CSR & CSR_IWDGRSTF);
    RCC->CSR |= CSR_RMVF;
    RCC->AHBENR |= AHB_DMA1;
    RCC->APB2ENR = APB2_GPIOA | APB2_GPIOB | APB2_GPIOC | APB2_ADC1 | APB2_TIM1;
    RCC->APB1ENR = APB1_TIM3 | APB1_TIM4 | APB1_USART2;
    start_pins();
    start_serial();
    start_scans();
    for (bool scanning = false;; scanning = scanning || begin_scanning()) {
        serve_line();
        if (scanning) serve_scan();
    }
}
