/* A small buck charger for a 12 V battery, to be called 100 times a second.

       pvemu mppt-test robustness examples/module.toml --source sim:ideal --quick --load examples/charger.c:rate=100

   Your own firmware needs only the last function, with its tracking code called from there. */
#include "pvemu.h"

#ifndef CHARGE_LIMIT_A
#define CHARGE_LIMIT_A 20.0
#endif
#define FULL_V 14.4
#define START_MARGIN_V 1.0 /* of the panel over the battery */
#define LEAST_CURRENT_A 0.02
#define IDLE_CALLS 10 /* without current, after which it stops and looks at the open-circuit voltage again */
#define STEP 0.002
#define DUTY_MIN 0.1
#define DUTY_MAX 0.98

enum state { WAITING, TRACKING, LIMITING };

static enum state state;
static double duty, direction = 1;
static double power_before, power_stepped;
static int has_just_stepped, idle_calls;

static void move(double step)
{
    duty += step;
    duty = duty < DUTY_MIN ? DUTY_MIN : duty > DUTY_MAX ? DUTY_MAX : duty;
}

/* Perturb and observe, with a rest after each step. What changes during the rest is the light's doing, and is taken
   off, so that rising light does not pass for a good step. */
static void track(double power)
{
    if (has_just_stepped) {
        power_stepped = power;
    } else {
        if (power_stepped - power_before < power - power_stepped)
            direction = -direction;
        power_before = power;
        move(direction * STEP);
    }
    has_just_stepped = !has_just_stepped;
}

static int is_near_a_limit(const pvemu_sensors *in)
{
    return in->battery_current > 0.9 * CHARGE_LIMIT_A || in->output_voltage > FULL_V - 0.05;
}

static void charge(const pvemu_sensors *in)
{
    /* The converter's own current decides: the battery's turns negative under a load that outdraws the panel. */
    idle_calls = in->output_current < LEAST_CURRENT_A ? idle_calls + 1 : 0;
    if (idle_calls > IDLE_CALLS) {
        state = WAITING;
    } else if (in->battery_current > CHARGE_LIMIT_A || in->output_voltage > FULL_V) {
        state = LIMITING;
        move(-STEP / 2); /* towards open circuit */
    } else if (state == LIMITING && is_near_a_limit(in)) {
        move(STEP / 4);
    } else {
        state = TRACKING;
        track(in->pv_voltage * in->pv_current);
    }
}

void pvemu_control(const pvemu_sensors *in, pvemu_drive *out)
{
    if (state != WAITING) {
        charge(in);
    } else if (in->pv_voltage > in->output_voltage + START_MARGIN_V) {
        state = TRACKING;
        idle_calls = 0;
        duty = 0;
        move(in->output_voltage / (0.9 * in->pv_voltage));
    }
    out->enabled = state != WAITING;
    out->duty = duty;
    out->limiting = state == LIMITING;
    pvemu_telemetry(out, "state", state);
}
