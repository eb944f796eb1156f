/* Every pin, as its number on port 0. Change them here to suit a board. */
#ifndef PINS_H
#define PINS_H

enum {
    /* Coordinator: to a 3.3 V serial adapter. */
    PIN_UART_TX = 24,
    PIN_UART_RX = 25,

    /* Node: the MPU6050, and the gate of the motor's transistor. */
    PIN_I2C_SCL = 0,
    PIN_I2C_SDA = 30,
    PIN_MOTOR = 18,

    /* Rangefinder: the DW1000. */
    PIN_SPI_SCK = 23,
    PIN_SPI_MISO = 22,
    PIN_SPI_MOSI = 21,
    PIN_SPI_CS = 16,
    PIN_DW1000_RESET = 2,

    /* Node and rangefinder: the MPU6050's INT, or the DW1000's IRQ. */
    PIN_SENSOR_INTERRUPT = 3,

    /* Node and rangefinder: the battery through a divider, on an analog input. AIN2 is P0.01. */
    BATTERY_AIN = 2,
    BATTERY_DIVIDER = 2,
};

#endif
