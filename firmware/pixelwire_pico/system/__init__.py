"""What the rest stands on: the kernels, the watchdog, sleep and the console."""
