/* A firmware's control loop with two generated controllers. */
#include "board.h"
#include "heater/controller.h"
#include "pendulum/controller.h"

/* The heater's period is 0.5 s, and the pendulum's is one tick. */
#define TICKS_PER_HEATER_PERIOD 5u

/* ctrlLaw gives an index into the input's values, in the scenario's order. */
static const int8_t directions[pendulum_CTRL_VALUES_0] = {0, -1, 1};

/* Outside its region a controller guarantees nothing, so the plant is made safe by other means. */
static void fault(const char *reason) {
    board_set_motor(0);
    board_set_heater(false);
    board_halt(reason);
}

static void step_pendulum(void) {
    const uint16_t x[pendulum_CTRL_STATES] = {board_angle(), board_speed()};
    uint16_t u[pendulum_CTRL_INPUTS];
    if (pendulum_ctrlRegion(x)) {
        pendulum_ctrlLaw(x, u);
        board_set_motor(directions[u[0]]);
    } else {
        fault("the pendulum left its region");
    }
}

static void step_heater(void) {
    const uint16_t x[heater_CTRL_STATES] = {board_temperature()};
    uint16_t u[heater_CTRL_INPUTS];
    if (heater_ctrlRegion(x)) {
        heater_ctrlLaw(x, u);
        board_set_heater(u[0] == 1u);
    } else {
        fault("the heater left its region");
    }
}

int main(void) {
    for (unsigned tick = 0;; tick = (tick + 1u) % TICKS_PER_HEATER_PERIOD) {
        step_pendulum();
        if (tick == 0u) {
            step_heater();
        }
        board_wait_for_tick();
    }
}
