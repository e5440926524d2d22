// ADIS16100 on the SPI pins, with chip select on PB0.
#pragma once

#include <stdint.h>

struct GyroTotals {
    uint32_t sum;     // of signed samples; wraps
    uint16_t faults;  // samples at either end of the scale; wraps
};

void gyro_start(void);

// Adds one sample. In place of a faulty one, the last good one counts again.
void gyro_sample(struct GyroTotals* totals);
