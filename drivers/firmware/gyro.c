#include "gyro.h"

#include <avr/io.h>
#include <util/delay.h>

// Rate, in offset binary. In that coding a data line stuck high or low reads as an end of the scale, where
// two's complement would make it look like a gyro at rest.
#define SELECT_RATE 0x8310U
#define VALUE_MASK 0x0FFFU
#define ZERO_RATE 2048

static uint8_t exchange_byte(uint8_t byte) {
    SPDR = byte;
    loop_until_bit_is_set(SPSR, SPIF);  // we drive the clock, so this always ends
    return SPDR;
}

// The answer belongs to the control word before this one, which the chip loads as chip select rises.
static uint16_t exchange_word(uint16_t word) {
    PORTB &= ~_BV(PB0);
    const uint16_t high = exchange_byte(word >> 8);
    const uint16_t low = exchange_byte(word & 0xFF);
    PORTB |= _BV(PB0);
    return high << 8 | low;
}

void gyro_start(void) {
    PORTB |= _BV(PB0) | _BV(PB3);  // not selected; MISO pulled up
    DDRB |= _BV(PB0) | _BV(PB1) | _BV(PB2);
    SPCR = _BV(SPE) | _BV(MSTR) | GYRO_SPI_MODE << CPHA | _BV(SPR1);  // CPOL is the next bit up; 250 kHz
    _delay_ms(100);                                                   // for the sensor to power up

    // These answers are from whichever channel and coding were set before.
    for (uint8_t i = 0; i < 2; ++i) {
        exchange_word(SELECT_RATE);
        _delay_us(10);
    }
}

void gyro_sample(struct GyroTotals* totals) {
    static int16_t rate;
    // Selecting the rate every time also brings back a sensor that has lost its settings.
    const uint16_t value = exchange_word(SELECT_RATE) & VALUE_MASK;
    if (value == 0 || value == VALUE_MASK) {
        ++totals->faults;
    } else {
        rate = (int16_t)value - ZERO_RATE;
    }
    totals->sum += (int32_t)rate;
}
