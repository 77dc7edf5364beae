"""Colours the field of a pattern that has `render`, in ARMv6-M assembly. _reference.py says how."""

from ..native import const, micropython

# A palette is an array of these half-words.
SPANS = const(0)
BACKWARDS = const(1)  # 1 to lay the pixels down from the last
STOPS = const(2)  # from here, red, green and blue for each
_STOP_BYTES = const(6)


@micropython.asm_thumb
def paint(r0, r1, r2, r3):  # field, levels, count, palette. The three colours are written out, for speed.
    ldrh(r4, [r3, 2 * BACKWARDS])
    mov(r5, 8)  # the step
    cmp(r4, 0)
    beq(FORWARD)
    sub(r4, r2, 1)
    lsl(r4, r4, 3)
    add(r1, r1, r4)
    sub(r5, 16)
    label(FORWARD)
    mov(r12, r5)
    label(PIXEL)
    push({r2, r3})
    ldrh(r4, [r3, 2 * SPANS])
    ldrh(r2, [r0, 0])
    mul(r2, r4)
    lsr(r4, r2, 16)
    mov(r5, _STOP_BYTES)
    mul(r4, r5)
    add(r4, r4, r3)  # the stop before, less STOPS
    lsl(r3, r2, 16)
    lsr(r3, r3, 17)  # the way to the next
    ldrh(r5, [r0, 2])
    add(r5, 1)
    lsr(r5, r5, 1)  # the light
    ldrh(r6, [r4, 2 * STOPS])
    ldrh(r7, [r4, 2 * STOPS + _STOP_BYTES])
    sub(r7, r7, r6)
    mul(r7, r3)
    asr(r7, r7, 15)
    add(r6, r6, r7)
    mul(r6, r5)
    lsr(r6, r6, 15)
    strh(r6, [r1, 0])
    ldrh(r6, [r4, 2 * STOPS + 2])
    ldrh(r7, [r4, 2 * STOPS + _STOP_BYTES + 2])
    sub(r7, r7, r6)
    mul(r7, r3)
    asr(r7, r7, 15)
    add(r6, r6, r7)
    mul(r6, r5)
    lsr(r6, r6, 15)
    strh(r6, [r1, 2])
    ldrh(r6, [r4, 2 * STOPS + 4])
    ldrh(r7, [r4, 2 * STOPS + _STOP_BYTES + 4])
    sub(r7, r7, r6)
    mul(r7, r3)
    asr(r7, r7, 15)
    add(r6, r6, r7)
    mul(r6, r5)
    lsr(r6, r6, 15)
    strh(r6, [r1, 4])
    pop({r2, r3})
    mov(r4, r12)
    add(r1, r1, r4)
    add(r0, 4)
    sub(r2, 1)
    bne(PIXEL)
