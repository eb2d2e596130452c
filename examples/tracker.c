/* Perturb and observe as firmware has it: integers, static state, one call for each tick.
   tracker_in_c.py compiles this file and makes it the simulated device under test. */
#include <stdint.h>

#define STEP_MV 300

static int32_t target_mv;
static int32_t step_mv;
static int64_t last_power_uw;

void mppt_reset(void)
{
    target_mv = 0;
    step_mv = -STEP_MV;
    last_power_uw = 0;
}

/* Takes the readings and returns the voltage to hold. */
int32_t mppt_step(int32_t voltage_mv, int32_t current_ma)
{
    int64_t power_uw = (int64_t)voltage_mv * current_ma;

    if (target_mv <= 0 || voltage_mv < target_mv - 2 * STEP_MV) {
        target_mv = voltage_mv / 5 * 4; /* at the start, or Voc fell under the target */
    } else {
        if (power_uw <= last_power_uw)
            step_mv = -step_mv;
        target_mv += step_mv;
    }
    last_power_uw = power_uw;
    return target_mv;
}
