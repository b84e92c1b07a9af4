/* The few registers of the STM32F405 and its Cortex-M4 that the port uses. */
#ifndef QUANTLOOP_REGISTERS_H
#define QUANTLOOP_REGISTERS_H

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define BIT(n) (UINT32_C(1) << (n))

#define RCC_CR REGISTER(0x40023800)
#define RCC_PLLCFGR REGISTER(0x40023804)
#define RCC_CFGR REGISTER(0x40023808)
#define RCC_AHB1ENR REGISTER(0x40023830)
#define RCC_APB1ENR REGISTER(0x40023840)
#define RCC_APB2ENR REGISTER(0x40023844)
#define PLLON BIT(24)
#define PLLRDY BIT(25)
#define PLLCFGR_FIELDS UINT32_C(0x0F437FFF) /* the other bits are reserved */
#define PLLM(divisor) ((uint32_t)(divisor))
#define PLLN(factor) ((uint32_t)(factor) << 6)
#define PLLP(divisor) ((uint32_t)((divisor) / 2 - 1) << 16)
#define PLLQ(divisor) ((uint32_t)(divisor) << 24)
#define SW_PLL BIT(1)
#define SWS_PLL BIT(3)
#define PPRE1_BY_4 (UINT32_C(5) << 10)
#define PPRE2_BY_2 (UINT32_C(4) << 13)
#define GPIOBEN BIT(1)
#define TIM2EN BIT(0)
#define USART1EN BIT(4)

#define FLASH_ACR REGISTER(0x40023C00)
#define FIVE_WAIT_STATES UINT32_C(5)
#define PRFTEN BIT(8)
#define ICEN BIT(9)
#define DCEN BIT(10)

#define GPIOB_MODER REGISTER(0x40020400)
#define GPIOB_PUPDR REGISTER(0x4002040C)
#define GPIOB_AFRL REGISTER(0x40020420)
#define ALTERNATE(pin) (UINT32_C(2) << 2 * (pin))
#define PULL_UP(pin) (UINT32_C(1) << 2 * (pin))
#define AF7(pin) (UINT32_C(7) << 4 * (pin))

#define USART1_SR REGISTER(0x40011000)
#define USART1_DR REGISTER(0x40011004)
#define USART1_BRR REGISTER(0x40011008)
#define USART1_CR1 REGISTER(0x4001100C)
#define ORE BIT(3)
#define RXNE BIT(5)
#define TXE BIT(7)
#define RE BIT(2)
#define TE BIT(3)
#define RXNEIE BIT(5)
#define UE BIT(13)

#define TIM2_CR1 REGISTER(0x40000000)
#define TIM2_CNT REGISTER(0x40000024)
#define CEN BIT(0)

#define NVIC_ISER1 REGISTER(0xE000E104)
#define NVIC_ICER1 REGISTER(0xE000E184)
#define NVIC_ICPR1 REGISTER(0xE000E284)
#define USART1_IRQ BIT(37 - 32)

#define SYST_CSR REGISTER(0xE000E010)
#define SYST_RVR REGISTER(0xE000E014)
#define SYST_CVR REGISTER(0xE000E018)
#define SYST_ENABLE BIT(0)
#define SYST_TICKINT BIT(1)

#define SCB_VTOR REGISTER(0xE000ED08)
#define SCB_AIRCR REGISTER(0xE000ED0C)
#define SCB_CPACR REGISTER(0xE000ED88)
#define SYSRESETREQ (UINT32_C(0x05FA0000) | BIT(2))
#define FPU_FULL_ACCESS (UINT32_C(0xF) << 20)

#define DEMCR REGISTER(0xE000EDFC)
#define DWT_CTRL REGISTER(0xE0001000)
#define DWT_CYCCNT REGISTER(0xE0001004)
#define DBGMCU_CR REGISTER(0xE0042004)
#define TRCENA BIT(24)
#define CYCCNTENA BIT(0)
#define DBG_SLEEP BIT(0)

#endif
