/* What the control loop needs of the hardware. */
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stdint.h>

/* Sleeps until the next tick, 0.1 s after the last. */
void board_wait_for_tick(void);

/* ADC codes, scaled as each controller.h describes. */
uint16_t board_angle(void);
uint16_t board_speed(void);
uint16_t board_temperature(void);

/* Each output is held until it is set again. */
void board_set_motor(int8_t direction);
void board_set_heater(bool on);

/* Raises the alarm. It does not return. */
void board_halt(const char *reason);

#endif
