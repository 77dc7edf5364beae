"""A Pico on a serial port: finding it, and talking to the firmware that it runs."""
