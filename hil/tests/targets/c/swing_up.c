/* Swings up the pendulum at 9 bits by pumping energy, and then balances it. */
#include "controller.h"

enum { NONE, NEGATIVE, POSITIVE };

bool ctrlRegion(const uint16_t x[]) {
    return x[0] < 512 && x[1] < 512;
}

void ctrlLaw(const uint16_t x[], uint16_t u[]) {
    const int32_t angle = (int32_t)x[0] - 256, speed = (int32_t)x[1] - 256;
    /* Half a turn is 233 codes; a cubic stands in for the cosine. */
    const int32_t away = angle < 0 ? -angle : angle;
    const int32_t energy = speed * speed - away * away * (3 * 233 - 2 * away) / 772;
    const int32_t excess = away < 35 ? angle + speed : energy * speed;
    u[0] = excess > 0 ? NEGATIVE : POSITIVE;
}
