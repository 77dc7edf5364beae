"""The loops that viper makes too slow for dithering, for patterns, or for keeping up with USB, in ARMv6-M assembly.

_reference.py says what each does. Offsets into a form are four times the numbers in form.py.
"""

# mypy: ignore-errors

import micropython


@micropython.asm_thumb
def mix(r0, r1, r2, r3):  # levels, other, count, share
    lsl(r2, r2, 3)
    add(r2, r2, r0)  # the end
    mov(r6, 1)
    lsl(r6, r6, 14)  # a half
    label(LEVEL)
    ldrh(r4, [r0, 0])
    ldrh(r5, [r1, 0])
    sub(r5, r5, r4)
    mul(r5, r3)
    add(r5, r5, r6)
    asr(r5, r5, 15)
    add(r4, r4, r5)
    strh(r4, [r0, 0])
    add(r0, 2)
    add(r1, 2)
    cmp(r0, r2)
    bcc(LEVEL)


@micropython.asm_thumb
def bend(r0, r1, r2):  # levels, count, curve
    lsl(r1, r1, 3)
    add(r1, r1, r0)  # the end
    mov(r6, 255)
    label(LEVEL)
    ldrh(r3, [r0, 0])
    lsr(r4, r3, 8)
    sub(r3, r3, r4)  # the place
    lsr(r4, r3, 8)
    lsl(r4, r4, 1)
    add(r4, r4, r2)
    ldrh(r5, [r4, 2])
    ldrh(r4, [r4, 0])
    sub(r5, r5, r4)
    and_(r3, r6)
    mul(r5, r3)
    asr(r5, r5, 8)
    add(r4, r4, r5)
    strh(r4, [r0, 0])
    add(r0, 2)
    cmp(r0, r1)
    bcc(LEVEL)


@micropython.asm_thumb
def paint(r0, r1, r2, r3):  # field, levels, count, palette
    ldrh(r4, [r3, 2])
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
    ldrh(r4, [r3, 0])  # spans
    ldrh(r2, [r0, 0])
    mul(r2, r4)
    lsr(r4, r2, 16)
    mov(r5, 6)
    mul(r4, r5)
    add(r4, r4, r3)  # the stop before, less the header's 4 bytes
    lsl(r3, r2, 16)
    lsr(r3, r3, 17)  # the way to the next
    ldrh(r5, [r0, 2])
    add(r5, 1)
    lsr(r5, r5, 1)  # the light
    ldrh(r6, [r4, 4])
    ldrh(r7, [r4, 10])
    sub(r7, r7, r6)
    mul(r7, r3)
    asr(r7, r7, 15)
    add(r6, r6, r7)
    mul(r6, r5)
    lsr(r6, r6, 15)
    strh(r6, [r1, 0])
    ldrh(r6, [r4, 6])
    ldrh(r7, [r4, 12])
    sub(r7, r7, r6)
    mul(r7, r3)
    asr(r7, r7, 15)
    add(r6, r6, r7)
    mul(r6, r5)
    lsr(r6, r6, 15)
    strh(r6, [r1, 2])
    ldrh(r6, [r4, 8])
    ldrh(r7, [r4, 14])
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


@micropython.asm_thumb
def pack(r0, r1, r2):  # levels, target, form
    ldr(r3, [r2, 36])  # FROM
    add(r0, r0, r3)
    ldr(r3, [r2, 44])  # TO
    add(r1, r1, r3)
    ldr(r5, [r2, 60])  # THRESHOLD, kept in the high half so that it wraps
    lsl(r5, r5, 16)
    mov(r7, 0)  # the place
    label(PLACE)
    push({r0, r1, r7})
    lsl(r3, r7, 2)
    add(r3, r3, r2)
    ldr(r3, [r3, 20])  # COLOURS
    lsl(r3, r3, 1)
    add(r0, r0, r3)
    ldr(r6, [r2, 40])  # COUNT
    lsl(r6, r6, 3)
    add(r6, r6, r0)  # the end
    ldr(r7, [r2, 64])  # THRESHOLD_STEP
    lsl(r7, r7, 16)
    label(UNIT)
    ldrh(r3, [r0, 0])
    ldr(r4, [r2, 56])  # SCALE
    mul(r3, r4)
    lsr(r3, r3, 15)
    ldr(r4, [r2, 0])  # TOP
    mul(r3, r4)
    lsr(r4, r5, 16)
    add(r3, r3, r4)
    add(r5, r5, r7)
    lsr(r4, r3, 16)
    add(r3, r3, r4)
    lsr(r3, r3, 16)  # the code
    ldr(r4, [r2, 4])  # FACTOR
    mul(r3, r4)
    ldr(r4, [r2, 8])  # FLIP
    eor(r3, r4)
    strb(r3, [r1, 0])
    ldr(r4, [r2, 12])  # WIDE
    cmp(r4, 0)
    beq(STORED)
    strh(r3, [r1, 0])
    label(STORED)
    ldr(r4, [r2, 48])  # STRIDE
    add(r1, r1, r4)
    add(r0, 8)
    cmp(r0, r6)
    bcc(UNIT)
    pop({r0, r1, r7})
    ldr(r3, [r2, 52])  # SPACING
    add(r1, r1, r3)
    add(r7, 1)
    ldr(r3, [r2, 16])  # CHANNELS
    cmp(r7, r3)
    bcc(PLACE)


@micropython.asm_thumb
def translate(r0, r1, r2, r3):  # source, target, form, table
    ldr(r4, [r2, 36])  # FROM
    add(r0, r0, r4)
    ldr(r4, [r2, 44])  # TO
    add(r1, r1, r4)
    ldr(r5, [r2, 48])  # STRIDE
    mov(r7, 0)  # four times the place
    label(PLACE)
    push({r0, r1, r7})
    add(r4, r2, r7)
    ldr(r4, [r4, 20])  # COLOURS
    add(r0, r0, r4)
    ldr(r4, [r2, 40])  # COUNT
    ldr(r7, [r2, 68])  # SOURCE_STRIDE
    mov(r6, r7)
    mul(r6, r4)
    add(r6, r6, r0)  # the end
    ldr(r4, [r2, 12])  # WIDE
    cmp(r4, 0)
    bne(WIDE)
    label(NARROW)
    ldrb(r4, [r0, 0])
    add(r4, r4, r3)
    ldrb(r4, [r4, 0])
    strb(r4, [r1, 0])
    add(r0, r0, r7)
    add(r1, r1, r5)
    cmp(r0, r6)
    bcc(NARROW)
    mov(r4, 1)  # the size of a unit
    b(NEXT)
    label(WIDE)
    ldrb(r4, [r0, 0])
    lsl(r4, r4, 1)
    add(r4, r4, r3)
    ldrh(r4, [r4, 0])
    strh(r4, [r1, 0])
    add(r0, r0, r7)
    add(r1, r1, r5)
    cmp(r0, r6)
    bcc(WIDE)
    mov(r4, 2)
    label(NEXT)
    pop({r0, r1, r7})
    add(r1, r1, r4)
    lsl(r4, r4, 8)
    add(r3, r3, r4)
    add(r7, 4)
    ldr(r4, [r2, 16])  # CHANNELS
    lsl(r4, r4, 2)
    cmp(r7, r4)
    bcc(PLACE)


@micropython.asm_thumb
def add_crc(r0, r1, r2, r3):  # data, start, end, state; binascii's takes twice as long, and allocates its result
    add(r2, r2, r0)
    add(r0, r0, r1)
    ldr(r1, [r3, 0])
    mvn(r1, r1)
    b(TEST)
    label(BYTE)
    ldrb(r4, [r0, 0])
    eor(r4, r1)
    lsl(r4, r4, 24)
    lsr(r4, r4, 22)
    add(r4, r4, r3)
    ldr(r4, [r4, 4])
    lsr(r1, r1, 8)
    eor(r1, r4)
    add(r0, 1)
    label(TEST)
    cmp(r0, r2)
    bcc(BYTE)
    mvn(r1, r1)
    str(r1, [r3, 0])
    mov(r0, 0)


@micropython.asm_thumb
def add_awa_sums(r0, r1, r2, r3):  # data, start, end, sums
    push({r3})
    add(r2, r2, r0)
    add(r0, r0, r1)
    ldr(r4, [r3, 0])
    ldr(r5, [r3, 4])
    ldr(r6, [r3, 8])
    ldr(r7, [r3, 12])
    mov(r3, 255)
    b(TEST)
    label(BYTE)
    ldrb(r1, [r0, 0])
    add(r4, r4, r1)
    add(r5, r5, r4)
    eor(r1, r7)
    add(r6, r6, r1)
    add(r7, 1)
    and_(r7, r3)
    add(r0, 1)
    label(TEST)
    cmp(r0, r2)
    bcc(BYTE)
    pop({r3})
    str(r4, [r3, 0])
    str(r5, [r3, 4])
    str(r6, [r3, 8])
    str(r7, [r3, 12])


@micropython.asm_thumb
def nap(r0):  # flag; unless its first byte is set, sleep until an interrupt. Returns that byte as it was.
    ldrb(r0, [r0, 0])
    cmp(r0, 0)
    bne(AWAKE)
    data(2, 0xBF20)  # WFE, which the assembler lacks
    label(AWAKE)
