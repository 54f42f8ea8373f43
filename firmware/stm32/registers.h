/* The few registers of the STM32F103 that the board layer uses, after the reference manual RM0008. */
#ifndef REGISTERS_H
#define REGISTERS_H

#include <stdint.h>

typedef volatile uint32_t Register;

typedef struct {
    Register CR, CFGR, CIR, APB2RSTR, APB1RSTR, AHBENR, APB2ENR, APB1ENR, BDCR, CSR;
} Rcc;
#define RCC ((Rcc *)0x40021000)
enum { AHB_DMA1 = 1 };
enum { APB2_GPIOA = 1 << 2, APB2_GPIOB = 1 << 3, APB2_GPIOC = 1 << 4, APB2_ADC1 = 1 << 9, APB2_TIM1 = 1 << 11 };
enum { APB1_TIM3 = 1 << 1, APB1_TIM4 = 1 << 2, APB1_USART2 = 1 << 17 };
enum { CSR_RMVF = 1 << 24, CSR_IWDGRSTF = 1 << 29 };

typedef struct {
    Register CR[2], IDR, ODR, BSRR;
} Gpio;
#define GPIOA ((Gpio *)0x40010800)
#define GPIOB ((Gpio *)0x40010C00)
#define GPIOC ((Gpio *)0x40011000)
enum { PIN_ANALOG = 0x0, PIN_OUTPUT = 0x2, PIN_PULLED = 0x8, PIN_PERIPHERAL = 0xA };

typedef struct {
    Register CR1, CR2, SMCR, DIER, SR, EGR, CCMR[2], CCER, CNT, PSC, ARR, RCR, CCR[4], BDTR;
} Timer;
#define TIM1 ((Timer *)0x40012C00)
#define TIM3 ((Timer *)0x40000400)
#define TIM4 ((Timer *)0x40000800)
enum { TIM_CEN = 1, TIM_TRIGGER_ON_UPDATE = 2 << 4, TIM_MOE = 1 << 15 };
enum { TIM_PWM_PAIR = 0x6868 }; /* PWM mode 1 with preload, on both channels of a CCMR */

typedef struct {
    Register SR, CR1, CR2, SMPR1, SMPR2, JOFR[4], HTR, LTR, SQR[3], JSQR, JDR[4], DR; /* SQR[0] is SQR1 */
} Adc;
#define ADC1 ((Adc *)0x40012400)
enum { ADC_SCAN = 1 << 8 };
enum { ADC_ADON = 1, ADC_CAL = 1 << 2, ADC_DMA = 1 << 8, ADC_ON_TIM3 = 4 << 17, ADC_EXTTRIG = 1 << 20 };

typedef struct {
    Register SR, DR, BRR, CR1, CR2, CR3;
} Usart;
#define USART2 ((Usart *)0x40004400)
enum { USART_RE = 1 << 2, USART_TE = 1 << 3, USART_UE = 1 << 13 };
enum { USART_DMAR = 1 << 6, USART_DMAT = 1 << 7 };

typedef struct {
    Register CCR, CNDTR, CPAR, CMAR;
} Dma;
#define DMA_CHANNEL(n) ((Dma *)(0x40020008 + 20 * ((n) - 1)))
#define DMA_ADC1 DMA_CHANNEL(1)
#define DMA_USART2_RX DMA_CHANNEL(6)
#define DMA_USART2_TX DMA_CHANNEL(7)
enum { DMA_EN = 1, DMA_FROM_MEMORY = 1 << 4, DMA_CIRC = 1 << 5, DMA_MINC = 1 << 7, DMA_16_BITS = 5 << 8 };

typedef struct {
    Register KR, PR, RLR;
} Watchdog;
#define IWDG ((Watchdog *)0x40003000)
enum { IWDG_UNLOCK = 0x5555, IWDG_FEED = 0xAAAA, IWDG_START = 0xCCCC };

#define SCB_AIRCR (*(Register *)0xE000ED0C)
#define AIRCR_RESET 0x05FA0004u

#endif
