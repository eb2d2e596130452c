/* What firmware and pvemu's simulated converter know of each other. `pvemu sim header` prints this file. */
#ifndef PVEMU_H
#define PVEMU_H

#include <string.h>

/* Readings in V and A, with the sensors' noise and resolution. Currents are signed. */
typedef struct pvemu_sensors {
    double time_s; /* since power-up */
    double pv_voltage;
    double pv_current; /* out of the panel */
    double output_voltage;
    double output_current;  /* out of the converter */
    double battery_current; /* into the battery */
    double load_current;    /* into the DC load */
} pvemu_sensors;

#define PVEMU_TELEMETRY_MOST 32
#define PVEMU_NAME_BYTES 32

/* Like registers, these are 0 at power-up and keep their values from call to call.
   Use one of duty, voltage and current, and leave the other two at 0. */
typedef struct pvemu_drive {
    double duty;    /* of the main switch, from 0 to 1 */
    double voltage; /* V, for an inner loop to hold at the panel */
    double current; /* A, for an inner loop to hold at the output */
    int enabled;    /* 0: both switches are off */
    int rectify;    /* the second switch is driven too, so that under a duty the current can reverse */
    int limiting;   /* it takes less than the panel offers on purpose */
    int telemetry_count; /* these three belong to pvemu_telemetry() */
    double telemetry_values[PVEMU_TELEMETRY_MOST];
    char telemetry_names[PVEMU_TELEMETRY_MOST][PVEMU_NAME_BYTES];
} pvemu_drive;

/* Puts a named value into the run folder and the report. */
static inline void pvemu_telemetry(pvemu_drive *out, const char *name, double value)
{
    int index = 0;

    while (index < out->telemetry_count && strncmp(out->telemetry_names[index], name, PVEMU_NAME_BYTES - 1))
        index++;
    if (index == PVEMU_TELEMETRY_MOST)
        return;
    if (index == out->telemetry_count)
        strncpy(out->telemetry_names[out->telemetry_count++], name, PVEMU_NAME_BYTES - 1);
    out->telemetry_values[index] = value;
}

#ifdef __cplusplus
extern "C" {
#endif

/* You write this. It is called `rate` times a second, by day and by night. */
#if defined(_WIN32)
__declspec(dllexport)
#elif defined(__GNUC__)
__attribute__((visibility("default")))
#endif
void pvemu_control(const pvemu_sensors *in, pvemu_drive *out);

#ifdef __cplusplus
}
#endif

#endif
