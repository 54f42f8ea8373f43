/* From reset to main. No interrupt is used, so any exception is a crash, and a reset leads to the safe state. */
#include "registers.h"

extern uint32_t stack_top, data_source, data_start, data_end, bss_start, bss_end;
int main(void);
void on_reset(void);

static void on_crash(void) {
    for (;;) SCB_AIRCR = AIRCR_RESET;
}

void on_reset(void) {
    const uint32_t *from = &data_source;
    for (uint32_t *to = &data_start; to < &data_end;) *to++ = *from++;
    for (uint32_t *to = &bss_start; to < &bss_end;) *to++ = 0;
    main();
    on_crash();
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[6])(void);
} vectors = {&stack_top, {on_reset, on_crash, on_crash, on_crash, on_crash, on_crash}};
