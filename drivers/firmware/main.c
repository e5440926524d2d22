// The inertial board: an ATmega128 at 16 MHz that sends its running totals on UART0 every 100 ms.
// docs/inertial-board.md has the wiring and the frame.
#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <stdbool.h>
#include <stdint.h>
#include <util/atomic.h>
#include <util/crc16.h>

#include "compass.h"
#include "encoders.h"
#include "gyro.h"

#define BAUD 57600
#include <util/setbaud.h>

#define FRAME_PERIOD_MS 100
#define COMPASS_LEAD_MS 15  // the longest that a reading takes

struct Totals {
    uint32_t time_ms;
    struct GyroTotals gyro;
    struct EncoderTotals encoders;
};

static uint8_t EEMEM stored_boots;
static volatile struct Totals latched;
static volatile bool compass_due;
static volatile bool frame_due;
static uint16_t crc;

// Exactly one gyro sample for each tick, whatever the main loop is waiting for. Encoder edges may interrupt.
ISR(TIMER1_COMPA_vect, ISR_NOBLOCK) {
    static struct Totals running;
    static uint8_t phase_ms;
    ++running.time_ms;
    gyro_sample(&running.gyro);
    if (++phase_ms == FRAME_PERIOD_MS - COMPASS_LEAD_MS) {
        compass_due = true;
    } else if (phase_ms == FRAME_PERIOD_MS) {
        phase_ms = 0;
        running.encoders = encoders_read();
        latched = running;
        frame_due = true;
    }
}

static void start_ticks(void) {
    TCCR1B = _BV(WGM12) | _BV(CS11);  // restart at OCR1A, counting at F_CPU / 8
    OCR1A = F_CPU / 8 / 1000 - 1;
    TIMSK |= _BV(OCIE1A);
}

static void start_uart(void) {
    UCSR0A = USE_2X << U2X0;
    UBRR0H = UBRRH_VALUE;
    UBRR0L = UBRRL_VALUE;
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UCSR0B = _BV(TXEN0);
}

// Lets the host tell a restart from lost frames, however soon it comes.
static uint8_t count_boot(void) {
    const uint8_t boots = eeprom_read_byte(&stored_boots) + 1;
    eeprom_write_byte(&stored_boots, boots);
    return boots;
}

static void wait_for(volatile bool* due) {
    while (!*due) {
        // The instruction after sei runs before any interrupt, so the flag cannot be set unseen.
        cli();
        if (!*due) {
            sei();
            sleep_cpu();
        }
        sei();
    }
    *due = false;
}

// The low `bytes` bytes of the value, lowest first.
static void send(uint32_t value, uint8_t bytes) {
    for (; bytes > 0; --bytes, value >>= 8) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = (uint8_t)value;
        crc = _crc16_update(crc, (uint8_t)value);
    }
}

static void send_frame(uint8_t boot, uint16_t number, uint16_t bearing) {
    struct Totals totals;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        totals = latched;
    }
    crc = 0xFFFF;
    send(0x5AA5, 2);
    send(1, 1);  // the layout's version
    send(boot, 1);
    send(number, 2);
    send(totals.time_ms, 4);
    send(totals.gyro.sum, 4);
    send(totals.encoders.left, 4);
    send(totals.encoders.right, 4);
    send(bearing, 2);
    send(totals.gyro.faults, 2);
    send(totals.encoders.faults, 1);
    send(crc, 2);
}

int main(void) {
    wdt_enable(WDTO_1S);
    start_uart();
    gyro_start();
    const uint8_t boot = count_boot();  // not sooner, so that a bouncing supply does not wear the EEPROM
    encoders_start();
    start_ticks();
    set_sleep_mode(SLEEP_MODE_IDLE);
    sleep_enable();
    sei();

    for (uint16_t number = 1;; ++number) {
        wait_for(&compass_due);
        const uint16_t bearing = compass_read();
        wait_for(&frame_due);
        send_frame(boot, number, bearing);
        wdt_reset();
    }
}
