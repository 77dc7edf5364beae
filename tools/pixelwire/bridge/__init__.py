"""Makes a Pico a network controller: DDP, sACN, Art-Net and OPC (docs/streaming.md)."""
