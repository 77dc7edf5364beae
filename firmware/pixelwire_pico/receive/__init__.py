"""From the PC: the ports, the parser, and a module for each serial protocol."""
