"""Makes a Pico a network controller: DDP, sACN, Art-Net and OPC (docs/streaming.md).

It accepts what WLED accepts, except for sACN and Art-Net packets that come late, and sACN that the standard says to
ignore. If another program keeps one of the usual ports to itself, it warns and serves the rest. Multicast and broadcast
are tested on Linux, between network namespaces.
"""
