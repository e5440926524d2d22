// CMPS03 on PD0 (SCL) and PD1 (SDA), with pull-up resistors on the board.
#pragma once

#include <stdint.h>

#define COMPASS_SILENT 0xFFFFU
#define COMPASS_BUS_STUCK 0xFFFEU

// Tenths of a degree, or one of the values above. Returns within 15 ms whatever the bus does.
uint16_t compass_read(void);
