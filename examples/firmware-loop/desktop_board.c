/* board.h for a desktop: both plants are simulated, and after a minute the speed sensor fails. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "board.h"
#include "heater/controller.h"
#include "pendulum/controller.h"

#define PI 3.14159265358979323846
#define TICK_SECONDS 0.1
#define STEPS_PER_TICK 1000
#define TICKS_UNTIL_FAILURE 600

static double angle = PI, speed, temperature = 20.0;
static int motor, ticks;
static bool heater;

static uint16_t code(double value, double lo, double hi, unsigned cells) {
    return (uint16_t)fmax(0.0, fmin(floor((value - lo) / (hi - lo) * cells), cells - 1u));
}

void board_wait_for_tick(void) {
    const double dt = TICK_SECONDS / STEPS_PER_TICK;
    for (int step = 0; step < STEPS_PER_TICK; step++) {
        speed += dt * (sin(angle) + 0.5 * motor);
        angle += dt * speed;
        temperature += dt * (2.0 * heater - (temperature - 20.0) / 25.0);
    }
    angle = remainder(angle, 2.0 * PI);
    if (++ticks == TICKS_UNTIL_FAILURE) {
        const bool upright = fabs(angle) <= 0.1, warm = fabs(temperature - 40.0) <= 2.0;
        printf("after 60 s: pendulum %s, bearing %s\n", upright ? "upright" : "down",
               warm ? "warm" : "off its temperature");
    } else if (ticks > TICKS_UNTIL_FAILURE) {
        board_halt("the failed sensor went unnoticed");
    }
}

uint16_t board_angle(void) { return code(angle, -1.1 * PI, 1.1 * PI, pendulum_CTRL_CELLS_0); }

uint16_t board_speed(void) {
    return ticks < TICKS_UNTIL_FAILURE ? code(speed, -4.0, 4.0, pendulum_CTRL_CELLS_1) : UINT16_MAX;
}

uint16_t board_temperature(void) { return code(temperature, 0.0, 80.0, heater_CTRL_CELLS_0); }

void board_set_motor(int8_t direction) { motor = direction; }

void board_set_heater(bool on) { heater = on; }

void board_halt(const char *reason) {
    printf("halted with motor %d and heater %d: %s\n", motor, heater, reason);
    exit(EXIT_SUCCESS);
}
