#include "encoders.h"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <util/atomic.h>
#include <util/delay.h>

static volatile struct EncoderTotals totals;
static uint8_t last_phases;

// Each encoder's place in its cycle, 0 to 3, in bits 5:4 (left) and 7:6 (right): Gray code to binary.
static inline __attribute__((always_inline)) uint8_t read_phases(void) {
    const uint8_t pins = PINE;
    return pins ^ ((pins >> 1) & 0x50);
}

static inline __attribute__((always_inline)) void count(volatile uint32_t* total, uint8_t step) {
    if (step == 1) {
        ++*total;
    } else if (step == 3) {
        --*total;
    } else if (step == 2) {
        ++totals.faults;
    }
}

ISR(INT4_vect) {
    const uint8_t phases = read_phases();
    count(&totals.left, ((phases >> 4) - (last_phases >> 4)) & 3);
    count(&totals.right, ((phases >> 6) - (last_phases >> 6)) & 3);
    last_phases = phases;
}
ISR(INT5_vect, ISR_ALIASOF(INT4_vect));
ISR(INT6_vect, ISR_ALIASOF(INT4_vect));
ISR(INT7_vect, ISR_ALIASOF(INT4_vect));

void encoders_start(void) {
    PORTE |= 0xF0;  // pull-ups, for open-collector outputs
    _delay_us(100);
    EICRB = _BV(ISC40) | _BV(ISC50) | _BV(ISC60) | _BV(ISC70);  // on either edge
    last_phases = read_phases();
    EIMSK |= 0xF0;
}

struct EncoderTotals encoders_read(void) {
    struct EncoderTotals copy;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        copy = totals;
    }
    return copy;
}
