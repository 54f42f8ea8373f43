/* An Arduino Uno in simavr, for ctypes: its serial line, its analog inputs and its pins. */
#include <simavr/avr_adc.h>
#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <stdlib.h>
#include <string.h>

enum { CYCLES_PER_MS = 16000, CYCLES_PER_BYTE = 1500, SPARE = 0x7000 };
enum { PIND = 0x29, DDRB = 0x24, PORTB = 0x25, DDRD = 0x2A, PORTD = 0x2B, UCSR0B = 0xC1 };

typedef struct {
    /* Read by Python: the pins that are driven high and low, and the steps since it last cleared them. */
    int high_b, low_b, high_d, steps[5], sent_count;
    uint8_t sent[4096];
    uint8_t inbox[65536];
    uint16_t head, tail;
    int step_pins, hanging;
    avr_t *avr;
    avr_cycle_count_t until, next_byte;
} Uno;

static void quiet(avr_t *avr, const int level, const char *format, va_list values) {}
static void no_sleep(avr_t *avr, avr_cycle_count_t cycles) {}

static void on_byte(avr_irq_t *irq, uint32_t value, void *param) {
    Uno *uno = param;
    if (uno->sent_count < (int)sizeof uno->sent) uno->sent[uno->sent_count++] = value;
}

static void on_port_d(avr_irq_t *irq, uint32_t value, void *param) {
    Uno *uno = param;
    uint8_t *data = uno->avr->data;
    int pins = (data[PORTD] & data[DDRD]) >> 3, flexing = (data[PORTB] & data[DDRB]) >> 1;
    for (int n = 0; n < 5; n++)
        if ((pins & ~uno->step_pins) >> n & 1) uno->steps[n] += flexing >> n & 1 ? 1 : -1;
    uno->step_pins = pins;
}

static avr_irq_t *irq_of(Uno *uno, uint32_t device, int number) { return avr_io_getirq(uno->avr, device, number); }

Uno *uno_new(const uint8_t *image, int size, int address) {
    avr_global_logger_set(quiet);
    Uno *uno = calloc(1, sizeof *uno);
    avr_t *avr = uno->avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr->frequency = 1000 * CYCLES_PER_MS;
    avr->vcc = avr->avcc = avr->aref = 5000;
    avr->sleep = no_sleep;
    memcpy(avr->flash + address, image, size);
    avr->codeend = avr->flashend;
    avr->pc = avr->reset_pc = address;
    avr->data[0x54] = address ? 2 : 1; /* MCUSR: a bootloader runs after the reset pin, else it is power-up */
    avr_irq_register_notify(irq_of(uno, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), on_byte, uno);
    avr_irq_register_notify(irq_of(uno, AVR_IOCTL_IOPORT_GETIRQ('D'), IOPORT_IRQ_REG_PORT), on_port_d, uno);
    return uno;
}

void uno_free(Uno *uno) {
    avr_terminate(uno->avr);
    free(uno->avr);
    free(uno);
}

const uint8_t *uno_flash(Uno *uno) { return uno->avr->flash; }

/* Sends the main loop into an endless one of its own. Interrupts go on. */
void uno_hang(Uno *uno) {
    memcpy(uno->avr->flash + SPARE, "\xff\xcf", 2);
    uno->hanging = 1;
}

static avr_cycle_count_t wake(avr_t *avr, avr_cycle_count_t when, void *param) { return 0; }

void uno_run(Uno *uno, int ms, const uint8_t *bytes, int count, const int *millivolts, int emergency) {
    avr_t *avr = uno->avr;
    uint32_t flags = 0;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
    while (count--) uno->inbox[uno->head++] = *bytes++;
    for (int n = 0; n < 6; n++) avr_raise_irq(irq_of(uno, AVR_IOCTL_ADC_GETIRQ, n), millivolts[n]);
    avr_ioport_external_t button = {.name = 'D', .mask = 4, .value = emergency ? 4 : 0};
    avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL('D'), &button);
    avr->data[PIND] = (avr->data[PIND] & ~4) | button.value;
    avr_irq_t *input = irq_of(uno, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT);
    for (uno->until += ms * CYCLES_PER_MS; avr->cycle < uno->until;) {
        if (uno->tail != uno->head && avr->cycle >= uno->next_byte) {
            if (avr->data[UCSR0B] & 0x10) avr_raise_irq(input, uno->inbox[uno->tail]);
            uno->tail++;
            uno->next_byte = avr->cycle + CYCLES_PER_BYTE;
            avr_cycle_timer_register(avr, CYCLES_PER_BYTE, wake, uno);
        }
        if (uno->hanging && avr->state == cpu_Running && avr->sreg[S_I] && !avr->interrupts.running_ptr) {
            avr->pc = SPARE;
            uno->hanging = 0;
        }
        /* After every reset, or simavr would poll D2 and D3 at each cycle. */
        for (int n = 0; avr->pc == 0 && n < 2; n++) avr_extint_set_strict_lvl_trig(avr, n, 0);
        if (avr_run(avr) >= cpu_Done) abort();
    }
    uno->high_b = avr->data[PORTB] & avr->data[DDRB];
    uno->low_b = ~avr->data[PORTB] & avr->data[DDRB];
    uno->high_d = avr->data[PORTD] & avr->data[DDRD];
}
