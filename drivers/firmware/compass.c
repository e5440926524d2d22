// The I2C master is in software. The TWI unit waits for ever on a bus that is held low, and cannot give the
// clock pulses that free one.
#include "compass.h"

#include <avr/io.h>
#include <stdbool.h>
#include <util/delay.h>

#define SCL _BV(PD0)
#define SDA _BV(PD1)
#define ADDRESS 0xC0
#define BEARING_REGISTER 2
#define HALF_BIT_US 5
#define BYTE_PAUSE_US 50  // the compass is a slow slave

// How many more half bits this reading may spend waiting for the clock line. At 0 the bus is stuck.
static uint16_t patience;

// The lines are open drain: PORTD stays 0, and a pin pulls low by becoming an output.
static void pull(uint8_t line) {
    DDRD |= line;
    _delay_us(HALF_BIT_US);
}

static void release(uint8_t line) {
    DDRD &= ~line;
    _delay_us(HALF_BIT_US);
}

// A slave may stretch the clock.
static void raise_clock(void) {
    DDRD &= ~SCL;
    while (!(PIND & SCL) && patience > 0) {
        --patience;
        _delay_us(HALF_BIT_US);
    }
    _delay_us(HALF_BIT_US);
}

// Returns the level on the bus, which is the slave's bit when ours is 1.
static bool exchange_bit(bool bit) {
    if (bit) {
        release(SDA);
    } else {
        pull(SDA);
    }
    raise_clock();
    const bool level = PIND & SDA;
    pull(SCL);
    return level;
}

static uint8_t exchange_byte(uint8_t byte) {
    _delay_us(BYTE_PAUSE_US);
    for (uint8_t i = 0; i < 8; ++i) {
        byte = byte << 1 | exchange_bit(byte & 0x80);
    }
    return byte;
}

// True if the byte got on to the bus unchanged and was acknowledged.
static bool write_byte(uint8_t byte) {
    const bool unchanged = exchange_byte(byte) == byte;
    return !exchange_bit(true) && unchanged;
}

static uint8_t read_byte(bool last) {
    const uint8_t byte = exchange_byte(0xFF);
    exchange_bit(last);
    return byte;
}

static void start(void) {
    release(SDA);
    raise_clock();
    pull(SDA);
    pull(SCL);
}

// False if the bus is not idle afterwards.
static bool stop(void) {
    pull(SCL);
    pull(SDA);
    raise_clock();
    release(SDA);
    return (PIND & SDA) && patience > 0;
}

// A slave that was cut off in the middle of a byte holds SDA low until it has been clocked to that byte's
// end.
static bool free_bus(void) {
    bool idle = PIND & SDA;
    for (uint8_t pulses = 0; pulses < 9 && !idle; ++pulses) {
        idle = stop();
    }
    return idle;
}

static uint16_t read_bearing(void) {
    start();
    if (!write_byte(ADDRESS) || !write_byte(BEARING_REGISTER)) {
        return COMPASS_SILENT;
    }
    start();
    if (!write_byte(ADDRESS | 1)) {
        return COMPASS_SILENT;
    }
    const uint16_t high = read_byte(false);
    const uint16_t bearing = high << 8 | read_byte(true);
    return bearing < 3600 ? bearing : COMPASS_SILENT;
}

uint16_t compass_read(void) {
    patience = 800;
    if (!free_bus()) {
        return COMPASS_BUS_STUCK;
    }
    const uint16_t bearing = read_bearing();
    return stop() ? bearing : COMPASS_BUS_STUCK;
}
