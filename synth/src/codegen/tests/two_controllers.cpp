// Two controllers in one C++ program. The exit code is zero if each gives its own answers.
#include "controller.h"
#include "other.h"

static_assert(motor_CTRL_STATES == 1 && motor_CTRL_CELLS_0 == 10 && motor_CTRL_VALUES_0 == 3, "motor");
static_assert(Motor_CTRL_STATES == 2 && Motor_CTRL_INPUTS == 1 && Motor_CTRL_CELLS_1 == 4, "Motor");

int main()
{
    const uint16_t x[] = {7, 3};
    uint16_t first[motor_CTRL_INPUTS], second[Motor_CTRL_INPUTS];
    motor_ctrlLaw(x, first);
    Motor_ctrlLaw(x, second);
    return !(motor_ctrlRegion(x) && Motor_ctrlRegion(x) && first[0] == 7 % 3 && second[0] == (7 + 3 * 9) % 4);
}
