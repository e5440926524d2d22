# The inertial board's firmware, cross-compiled by one command. The host program does not need it.
find_program(RANGERIG_AVR_GCC avr-gcc)
find_program(RANGERIG_AVR_OBJCOPY avr-objcopy)
set(RANGERIG_GYRO_SPI_MODE 1 CACHE STRING "SPI mode, 0 to 3, in which the firmware reads the ADIS16100")

if(RANGERIG_AVR_GCC AND RANGERIG_AVR_OBJCOPY)
  # The compiler can be installed without avr-libc.
  execute_process(COMMAND ${RANGERIG_AVR_GCC} -mmcu=atmega128 -E -include avr/io.h -x c /dev/null
                  RESULT_VARIABLE lacks_libc OUTPUT_QUIET ERROR_QUIET)
endif()
if(NOT RANGERIG_AVR_GCC OR NOT RANGERIG_AVR_OBJCOPY OR lacks_libc)
  message(STATUS "The board's firmware is left out: it needs gcc-avr and avr-libc")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS *.c)
file(GLOB headers CONFIGURE_DEPENDS *.h)
set(image ${PROJECT_BINARY_DIR}/inertial-board)
add_custom_command(OUTPUT ${image}.elf ${image}.hex
  COMMAND ${RANGERIG_AVR_GCC} -mmcu=atmega128 -std=gnu11 -Os -Wall -Wextra -Wshadow
          $<$<BOOL:${CMAKE_COMPILE_WARNING_AS_ERROR}>:-Werror> -DF_CPU=16000000UL
          -DGYRO_SPI_MODE=${RANGERIG_GYRO_SPI_MODE} ${sources} -o ${image}.elf
  COMMAND ${RANGERIG_AVR_OBJCOPY} -O ihex -j .text -j .data ${image}.elf ${image}.hex
  DEPENDS ${sources} ${headers} COMMENT "Building the inertial board's firmware" VERBATIM COMMAND_EXPAND_LISTS)
add_custom_target(firmware ALL DEPENDS ${image}.elf ${image}.hex)
