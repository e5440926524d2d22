// Two quadrature encoders: left on PE4 (A) and PE5 (B), right on PE6 and PE7. Every edge counts, upwards when
// A leads B.
#pragma once

#include <stdint.h>

struct EncoderTotals {
    uint32_t left;
    uint32_t right;
    uint8_t faults;  // steps in which both tracks changed, so that the direction is unknown
};

void encoders_start(void);
struct EncoderTotals encoders_read(void);
