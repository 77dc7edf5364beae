"""What a pattern's steps do to rows of 32-bit numbers, in ARMv6-M assembly. The PC's simulator is their twin.

`run` calls each kernel with r0 to r3 at the rows out, a, b and c; the words p, q and n in r4 to r6; p's address, where
a table may lie, in r7; the program in r8; and the end of out in r12. A kernel may change r9, r10 and r14.
`high(a, b)` is the high word of a product, less up to 3.
"""

from ..native import const, micropython
from .program_format import (
    BASE,
    BLOCK,
    BYTES,
    CLOCK,
    FIRST,
    FLIPPED,
    FRAME_END,
    HEADER_BYTES,
    KERNELS,
    LAST_STEP_END,
    LEFT,
    LEVELS,
    MEASURES,
    NEXT_STEP,
    ROW_BYTES,
    SHAPE,
    STEP_BYTES,
    STOP,
    WORK,
)
from .shape import AXES_AT, AXIS_SIZE, HIGHEST, PLACED, RUN_BYTES, RUNS, RUNS_AT, UNIT

# Instructions that MicroPython's assembler lacks. The first five move on along the row; each takes a list of registers.
_NEXT_A = const(0xC900)  # ldmia r1!
_NEXT_B = const(0xCA00)  # ldmia r2!
_NEXT_C = const(0xCB00)  # ldmia r3!
_PUT = const(0xC000)  # stmia r0!
_SEGMENT = const(0xCB50)  # ldmia r3!, {r4, r6}
_R2 = const(4)
_R3 = const(8)
_R4 = const(16)
_R5 = const(32)
_R6 = const(64)
_R7 = const(128)
_AT_END = const(0x4560)  # cmp r0, r12
_CALL_R9 = const(0x47C8)  # blx r9
_ADD = const(0x4400)  # these three take `source << 3 | target`; this one's source may be a high register
_LOW_HALF = const(0xB280)  # uxth
_SIGNED_LOW_HALF = const(0xB200)  # sxth


@micropython.asm_thumb
def run(r0, r1, r2, r3):  # program, work, shape, levels. `work` is the kernels' addresses, and then the rows.
    mov(r4, r8)
    mov(r5, r9)
    mov(r6, r10)
    push({r4, r5, r6})
    mov(r8, r0)
    mov(r6, r0)
    str(r1, [r6, 4 * WORK])
    str(r2, [r6, 4 * SHAPE])
    str(r3, [r6, 4 * LEVELS])
    ldr(r3, [r6, 4 * FIRST])
    cmp(r3, 0)
    bne(ROWS)
    ldr(r3, [r6, 4 * BLOCK])  # an output begins: take its measures, and run the frame's steps on rows of one
    add(r2, r2, r3)
    ldrh(r3, [r2, 0])
    str(r3, [r6, 4 * MEASURES])
    ldrh(r3, [r2, 2])
    str(r3, [r6, 4 * MEASURES + 4])
    ldrh(r3, [r2, 4])
    str(r3, [r6, 4 * MEASURES + 8])
    mov(r1, 4)
    mov(r7, HEADER_BYTES)
    ldr(r2, [r6, 4 * FRAME_END])
    b(PASS)
    label(ROWS)
    ldr(r0, [r6, 4 * WORK])
    add(r0, 4 * KERNELS)
    ldr(r1, [r6, 4 * ROW_BYTES])
    ldr(r2, [r6, 4 * LEFT])
    lsl(r2, r2, 2)
    beq(DONE)
    cmp(r1, r2)
    bls(FULL)
    mov(r1, r2)
    label(FULL)
    ldr(r7, [r6, 4 * FRAME_END])
    ldr(r2, [r6, 4 * LAST_STEP_END])
    label(PASS)
    str(r0, [r6, 4 * BASE])
    str(r1, [r6, 4 * BYTES])
    add(r2, r2, r6)
    str(r2, [r6, 4 * STOP])
    add(r7, r7, r6)
    b(TEST)
    label(STEP)
    str(r7, [r6, 4 * NEXT_STEP])
    ldrh(r0, [r7, 0])
    ldr(r1, [r6, 4 * WORK])
    add(r0, r0, r1)
    ldr(r0, [r0, 0])
    mov(r9, r0)
    ldr(r4, [r6, 4 * BASE])
    ldrh(r0, [r7, 2])
    add(r0, r0, r4)
    ldrh(r1, [r7, 4])
    add(r1, r1, r4)
    ldrh(r2, [r7, 6])
    add(r2, r2, r4)
    ldrh(r3, [r7, 8])
    add(r3, r3, r4)
    ldr(r4, [r6, 4 * BYTES])
    add(r4, r4, r0)
    mov(r12, r4)
    ldrh(r5, [r7, 12])
    add(r5, r5, r6)
    ldr(r5, [r5, 0])
    ldrh(r4, [r7, 14])
    add(r4, r4, r6)
    ldrh(r7, [r7, 10])
    add(r7, r7, r6)
    ldr(r6, [r4, 0])
    ldr(r4, [r7, 0])
    data(2, _CALL_R9)
    mov(r6, r8)
    ldr(r7, [r6, 4 * NEXT_STEP])
    add(r7, STEP_BYTES)
    label(TEST)
    ldr(r0, [r6, 4 * STOP])
    cmp(r7, r0)
    bcc(STEP)
    ldr(r0, [r6, 4 * BASE])
    cmp(r0, r6)
    beq(ROWS)
    ldr(r1, [r6, 4 * BYTES])
    ldr(r0, [r6, 4 * LEVELS])
    add(r0, r0, r1)
    add(r0, r0, r1)
    str(r0, [r6, 4 * LEVELS])
    lsr(r1, r1, 2)
    ldr(r0, [r6, 4 * FIRST])
    add(r0, r0, r1)
    str(r0, [r6, 4 * FIRST])
    ldr(r0, [r6, 4 * LEFT])
    sub(r0, r0, r1)
    str(r0, [r6, 4 * LEFT])
    b(ROWS)
    label(DONE)
    pop({r4, r5, r6})
    mov(r8, r4)
    mov(r9, r5)
    mov(r10, r6)
    mov(r0, 0)


@micropython.asm_thumb
def fill():  # p
    label(PIXEL)
    data(2, _PUT | _R4, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def offset():  # (a >> p) * q + n
    label(PIXEL)
    data(2, _NEXT_A | _R3)
    asr(r3, r4)
    mul(r3, r5)
    add(r3, r3, r6)
    data(2, _PUT | _R3, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def combine():  # (a >> p) + (b >> q) * n
    label(PIXEL)
    data(2, _NEXT_A | _R3, _NEXT_B | _R7)
    asr(r3, r4)
    asr(r7, r5)
    mul(r7, r6)
    add(r3, r3, r7)
    data(2, _PUT | _R3, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def scale():  # a * p + high(a, q) + n
    mov(r9, r6)
    asr(r6, r5, 16)
    data(2, _LOW_HALF | 5 << 3 | 5)
    label(PIXEL)
    data(2, _NEXT_A | _R2, _LOW_HALF | 2 << 3 | 3)
    mul(r3, r6)
    asr(r3, r3, 16)
    asr(r7, r2, 16)
    mul(r2, r4)
    add(r2, r2, r3)
    mov(r3, r7)
    mul(r3, r5)
    asr(r3, r3, 16)
    add(r2, r2, r3)
    mul(r7, r6)
    add(r2, r2, r7)
    data(2, _ADD | 9 << 3 | 2, _PUT | _R2, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def multiply():  # high(a, b) << p
    label(PIXEL)
    data(2, _NEXT_A | _R3, _NEXT_B | _R5, _LOW_HALF | 3 << 3 | 6, _LOW_HALF | 5 << 3 | 7)
    asr(r3, r3, 16)
    asr(r5, r5, 16)
    mul(r6, r5)
    mul(r7, r3)
    mul(r3, r5)
    asr(r6, r6, 16)
    asr(r7, r7, 16)
    add(r3, r3, r6)
    add(r3, r3, r7)
    lsl(r3, r4)
    data(2, _PUT | _R3, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def clamp():  # a, held from p to q, << n
    label(PIXEL)
    data(2, _NEXT_A | _R3)
    cmp(r3, r4)
    bge(HIGH_ENOUGH)
    mov(r3, r4)
    label(HIGH_ENOUGH)
    cmp(r3, r5)
    ble(LOW_ENOUGH)
    mov(r3, r5)
    label(LOW_ENOUGH)
    lsl(r3, r6)
    data(2, _PUT | _R3, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def absolute():  # ~a if a < 0 else a, which cannot overflow
    label(PIXEL)
    data(2, _NEXT_A | _R3)
    asr(r4, r3, 31)
    eor(r3, r4)
    data(2, _PUT | _R3, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def choose():  # b if a < 0 else c
    label(PIXEL)
    data(2, _NEXT_A | _R4, _NEXT_B | _R5, _NEXT_C | _R6)
    cmp(r4, 0)
    blt(CHOSEN)
    mov(r5, r6)
    label(CHOSEN)
    data(2, _PUT | _R5, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def curve():  # the table of q segments, at a as a share of 2**32
    label(PIXEL)
    data(2, _NEXT_A | _R2)
    lsr(r2, r2, 8)
    mul(r2, r5)
    lsr(r3, r2, 24)
    lsl(r3, r3, 3)
    add(r3, r3, r7)
    lsr(r2, r2, 8)
    data(2, _LOW_HALF | 2 << 3 | 2, _SEGMENT, _SIGNED_LOW_HALF | 6 << 3 | 3)
    mul(r3, r2)
    add(r3, r3, r6)
    asr(r3, r3, 16)
    mul(r3, r2)
    asr(r3, r4)
    add(r3, r3, r4)
    data(2, _PUT | _R3, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def octaves():  # high(a curve of the bits after a's first 1, a factor for the zeros before it): 32 factors, 16 segments
    label(PIXEL)
    data(2, _NEXT_A | _R2)
    asr(r3, r2, 31)
    bic(r2, r3)
    mov(r5, r7)
    lsr(r3, r2, 16)
    bne(WITHIN_16)
    lsl(r2, r2, 16)
    add(r5, 64)
    label(WITHIN_16)
    lsr(r3, r2, 24)
    bne(WITHIN_8)
    lsl(r2, r2, 8)
    add(r5, 32)
    label(WITHIN_8)
    lsr(r3, r2, 28)
    bne(WITHIN_4)
    lsl(r2, r2, 4)
    add(r5, 16)
    label(WITHIN_4)
    lsr(r3, r2, 30)
    bne(WITHIN_2)
    lsl(r2, r2, 2)
    add(r5, 8)
    label(WITHIN_2)
    add(r2, r2, r2)
    bcs(FOUND)
    add(r2, r2, r2)
    add(r5, 4)
    label(FOUND)
    lsr(r3, r2, 28)
    lsl(r3, r3, 3)
    add(r3, r3, r7)
    add(r3, 128)
    lsr(r2, r2, 12)
    data(2, _LOW_HALF | 2 << 3 | 2, _SEGMENT, _SIGNED_LOW_HALF | 6 << 3 | 3)
    mul(r3, r2)
    add(r3, r3, r6)
    asr(r3, r3, 16)
    mul(r3, r2)
    asr(r3, r4)
    add(r3, r3, r4)
    ldr(r5, [r5, 0])
    data(2, _LOW_HALF | 3 << 3 | 2, _LOW_HALF | 5 << 3 | 4)
    asr(r3, r3, 16)
    asr(r5, r5, 16)
    mul(r2, r5)
    mul(r4, r3)
    mul(r3, r5)
    asr(r2, r2, 16)
    asr(r4, r4, 16)
    add(r3, r3, r2)
    add(r3, r3, r4)
    data(2, _PUT | _R3, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def bearing():  # the way round a diamond to the point (b, a), as a share of 2**32; 0 if that is within p of the middle
    mov(r9, r4)
    mov(r10, r5)  # q starts the search for a reciprocal
    label(PIXEL)
    data(2, _NEXT_A | _R3, _NEXT_B | _R4)
    asr(r6, r3, 31)
    eor(r3, r6)
    asr(r7, r4, 31)
    eor(r4, r7)
    add(r4, r4, r3)  # both sides together
    mov(r5, r9)
    cmp(r4, r5)
    bhi(AWAY)
    mov(r3, 0)
    b(KNOWN)
    label(AWAY)
    mov(r14, r6)
    b(TEST)
    label(SMALL)
    lsl(r3, r3, 4)
    lsl(r4, r4, 4)
    label(TEST)
    lsr(r5, r4, 28)
    beq(SMALL)
    lsr(r5, r4, 30)
    bne(WITHIN_2)
    lsl(r3, r3, 2)
    lsl(r4, r4, 2)
    label(WITHIN_2)
    lsr(r5, r4, 31)
    bne(FOUND)
    lsl(r3, r3, 1)
    lsl(r4, r4, 1)
    label(FOUND)
    lsr(r3, r3, 16)
    lsr(r4, r4, 16)
    mov(r5, r10)
    sub(r5, r5, r4)
    mov(r6, r5)  # two rounds of Newton's method bring r5 to 2**31 / r4
    mul(r6, r4)
    mvn(r6, r6)
    lsr(r6, r6, 16)
    mul(r5, r6)
    lsr(r5, r5, 15)
    mul(r4, r5)
    mvn(r4, r4)
    lsr(r4, r4, 16)
    mul(r5, r4)
    lsr(r5, r5, 15)
    mul(r3, r5)
    eor(r3, r7)
    lsr(r3, r3, 1)
    mov(r6, r14)
    eor(r3, r6)
    label(KNOWN)
    data(2, _PUT | _R3, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def noise():  # 0 to 2**30, at a and b in 65536ths of a cell. A corner's key is its column * p + its row * q.
    mov(r9, r4)
    mov(r10, r5)
    label(PIXEL)
    data(2, _NEXT_A | _R3, _NEXT_B | _R4)
    lsr(r5, r3, 16)
    mov(r6, r9)
    mul(r5, r6)
    lsr(r7, r4, 16)
    mov(r6, r10)
    mul(r7, r6)
    add(r5, r5, r7)  # the key
    lsl(r4, r4, 16)
    lsr(r4, r4, 17)
    mov(r6, r4)
    mul(r6, r4)
    lsr(r6, r6, 15)
    mul(r4, r6)
    lsr(r4, r4, 14)
    sub(r4, r6, r4)
    add(r4, r4, r6)
    add(r4, r4, r6)
    mov(r14, r4)  # the way down, eased
    lsl(r3, r3, 16)
    lsr(r3, r3, 17)
    mov(r6, r3)
    mul(r6, r3)
    lsr(r6, r6, 15)
    mul(r3, r6)
    lsr(r3, r3, 14)
    sub(r3, r6, r3)
    add(r3, r3, r6)
    add(r3, r3, r6)  # the way across
    lsr(r4, r5, 15)
    eor(r4, r5)
    mul(r4, r4)
    lsr(r4, r4, 17)  # the top left corner
    data(2, _ADD | 9 << 3 | 5)
    lsr(r7, r5, 15)
    eor(r7, r5)
    mul(r7, r7)
    lsr(r7, r7, 17)
    sub(r7, r7, r4)
    mul(r7, r3)
    asr(r7, r7, 15)
    add(r4, r4, r7)  # the top edge
    data(2, _ADD | 10 << 3 | 5)
    lsr(r7, r5, 15)
    eor(r7, r5)
    mul(r7, r7)
    lsr(r7, r7, 17)  # the bottom right corner
    mov(r6, r9)
    sub(r5, r5, r6)
    lsr(r6, r5, 15)
    eor(r6, r5)
    mul(r6, r6)
    lsr(r6, r6, 17)
    sub(r7, r7, r6)
    mul(r7, r3)
    asr(r7, r7, 15)
    add(r6, r6, r7)  # the bottom edge
    sub(r6, r6, r4)
    mov(r7, r14)
    mul(r6, r7)
    lsl(r4, r4, 15)
    add(r4, r4, r6)
    data(2, _PUT | _R4, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def scramble():  # 0 to 2**30, from a's high half and an earlier result in b. p and q are the multipliers.
    label(PIXEL)
    data(2, _NEXT_A | _R3, _NEXT_B | _R6)
    lsr(r3, r3, 16)
    add(r3, 1)
    mul(r3, r4)
    add(r3, r3, r6)
    lsr(r6, r3, 15)
    eor(r3, r6)
    mul(r3, r5)
    lsr(r6, r3, 13)
    eor(r3, r6)
    mul(r3, r4)
    lsr(r3, r3, 16)
    lsl(r3, r3, 14)
    data(2, _PUT | _R3, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def ink():  # 2**30 if bit b >> 16 is set in byte a >> 16 of the table, which has q; else 0
    lsl(r5, r5, 21)
    lsr(r5, r5, 21)  # no program can make it read far
    label(PIXEL)
    data(2, _NEXT_A | _R3, _NEXT_B | _R4)
    mov(r6, 0)
    lsr(r3, r3, 16)
    lsr(r4, r4, 16)
    cmp(r3, r5)
    bcs(KNOWN)
    cmp(r4, 8)
    bcs(KNOWN)
    add(r3, r3, r7)
    ldrb(r6, [r3, 0])
    lsr(r6, r4)
    lsl(r6, r6, 31)
    lsr(r6, r6, 1)
    label(KNOWN)
    data(2, _PUT | _R6, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def clock():  # the clock times the 96 bits at p: the product's second word, and then its third, rounded
    mov(r1, 0)  # twice the half-word of the product
    mov(r2, 0)  # r3 and r2 are its sum, with what was carried
    mov(r3, 0)
    label(COLUMN)
    mov(r4, 0)
    label(TERM)
    mov(r5, r8)
    add(r5, r5, r4)
    ldrh(r5, [r5, 4 * CLOCK])
    sub(r6, r1, r4)
    bmi(SUMMED)
    add(r6, r6, r7)
    ldrh(r6, [r6, 0])
    mul(r5, r6)
    mov(r6, 0)
    add(r2, r2, r5)
    adc(r3, r6)
    add(r4, 2)
    cmp(r4, 8)
    bcc(TERM)
    label(SUMMED)
    sub(r4, r1, 4)
    bmi(CARRY)
    add(r4, r4, r0)
    strh(r2, [r4, 0])
    label(CARRY)
    lsr(r2, r2, 16)
    lsl(r3, r3, 16)
    orr(r2, r3)
    mov(r3, 0)
    add(r1, 2)
    cmp(r1, 12)
    bcc(COLUMN)
    ldr(r1, [r0, 0])
    lsr(r1, r1, 31)
    ldr(r2, [r0, 4])
    add(r2, r2, r1)
    str(r2, [r0, 4])


@micropython.asm_thumb
def elapsed():  # the clock >> p, but at most q
    mov(r1, r8)
    ldr(r2, [r1, 4 * CLOCK])
    ldr(r3, [r1, 4 * CLOCK + 4])
    mov(r6, r3)
    lsr(r6, r4)
    bne(HELD)
    lsr(r2, r4)
    mov(r6, 32)
    sub(r6, r6, r4)
    lsl(r3, r6)
    orr(r2, r3)
    cmp(r2, r5)
    bcs(HELD)
    mov(r5, r2)
    label(HELD)
    str(r5, [r0, 0])


@micropython.asm_thumb
def invert():  # 2**q // p, by long division
    lsl(r5, r5, 26)
    lsr(r5, r5, 26)  # no program can make it take long
    mov(r2, 1)
    mov(r3, 0)
    label(BIT)
    add(r2, r2, r2)
    cmp(r2, r4)
    bcc(NOTED)
    sub(r2, r2, r4)
    label(NOTED)
    adc(r3, r3)
    sub(r5, 1)
    bgt(BIT)
    str(r3, [r0, 0])


@micropython.asm_thumb
def place():  # each pixel's value on axis p: times q, or, if q is 0, as a share of 2**30; plus n
    mov(r14, r6)
    mov(r7, r8)
    ldr(r3, [r7, 4 * FLIPPED])
    cmp(r4, PLACED)
    bcc(MAY_FLIP)
    mov(r4, PLACED)
    mov(r3, 0)
    label(MAY_FLIP)
    mov(r9, r3)
    mov(r2, 2 * AXIS_SIZE)
    mul(r2, r4)
    ldr(r1, [r7, 4 * SHAPE])
    add(r2, r2, r1)
    ldr(r3, [r7, 4 * BLOCK])
    add(r2, r2, r3)
    add(r2, 2 * AXES_AT)  # the axis
    ldrh(r3, [r2, 2 * HIGHEST])
    mov(r10, r3)
    mov(r6, 0)
    cmp(r5, 0)
    bne(HAS_UNIT)
    ldrh(r6, [r2, 2 * UNIT])
    ldrh(r3, [r2, 2 * UNIT + 2])
    ldrh(r5, [r2, 2 * UNIT + 4])
    lsl(r5, r5, 16)
    orr(r5, r3)
    label(HAS_UNIT)
    push({r5, r6})
    ldrh(r3, [r2, 2 * RUNS_AT])
    add(r1, r1, r3)
    add(r1, r1, r3)
    ldrh(r2, [r2, 2 * RUNS])
    ldr(r6, [r7, 4 * FIRST])
    label(SEARCH)  # by halves, for the run that holds pixel r6
    lsr(r3, r2, 1)
    beq(FOUND)
    sub(r2, r2, r3)
    mov(r4, RUN_BYTES)
    mul(r4, r3)
    add(r4, r4, r1)
    ldrh(r5, [r4, 0])
    cmp(r5, r6)
    bhi(SEARCH)
    mov(r1, r4)
    b(SEARCH)
    label(FOUND)
    pop({r4, r5})  # the unit, and its 65536ths
    label(RUN)
    ldrh(r2, [r1, 2])
    ldrh(r3, [r1, 4])
    data(2, _SIGNED_LOW_HALF | 3 << 3 | 3)
    ldrh(r7, [r1, 0])
    sub(r7, r6, r7)
    mul(r7, r3)
    add(r2, r2, r7)
    mov(r7, r9)
    cmp(r7, 0)
    beq(FACING)
    mov(r7, r10)
    sub(r2, r7, r2)
    neg(r3, r3)
    label(FACING)
    add(r1, RUN_BYTES)
    ldrh(r7, [r1, 0])
    push({r1, r7})
    sub(r7, r7, r6)
    lsl(r7, r7, 2)
    add(r1, r0, r7)  # where this run ends
    mov(r7, r12)
    cmp(r1, r7)
    bls(PIXEL)
    mov(r1, r7)
    label(PIXEL)
    mov(r6, r2)
    mul(r6, r4)
    mov(r7, r2)
    mul(r7, r5)
    lsr(r7, r7, 16)
    add(r6, r6, r7)
    data(2, _ADD | 14 << 3 | 6, _PUT | _R6)
    add(r2, r2, r3)
    cmp(r0, r1)
    bcc(PIXEL)
    pop({r1, r6})
    data(2, _AT_END)
    bcc(RUN)


@micropython.asm_thumb
def emit():  # the levels become a >> p, b >> q and c >> n, each held from 0 to 65535
    mov(r9, r4)
    mov(r7, r8)
    ldr(r0, [r7, 4 * LEVELS])
    ldr(r7, [r7, 4 * BYTES])
    lsl(r7, r7, 1)
    add(r7, r7, r0)
    mov(r12, r7)
    label(PIXEL)
    data(2, _NEXT_A | _R4)
    mov(r7, r9)
    asr(r4, r7)
    lsr(r7, r4, 16)
    beq(RED)
    mvn(r4, r4)
    asr(r4, r4, 31)
    label(RED)
    strh(r4, [r0, 0])
    data(2, _NEXT_B | _R4)
    asr(r4, r5)
    lsr(r7, r4, 16)
    beq(GREEN)
    mvn(r4, r4)
    asr(r4, r4, 31)
    label(GREEN)
    strh(r4, [r0, 2])
    data(2, _NEXT_C | _R4)
    asr(r4, r6)
    lsr(r7, r4, 16)
    beq(BLUE)
    mvn(r4, r4)
    asr(r4, r4, 31)
    label(BLUE)
    strh(r4, [r0, 4])
    add(r0, 8)
    data(2, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def darken():  # the levels become black where a is 0
    mov(r7, r8)
    ldr(r2, [r7, 4 * LEVELS])
    label(PIXEL)
    data(2, _NEXT_A | _R3)
    cmp(r3, 0)
    bne(KEPT)
    str(r3, [r2, 0])
    str(r3, [r2, 4])
    label(KEPT)
    add(r2, 8)
    add(r0, 4)
    data(2, _AT_END)
    bcc(PIXEL)


# In the order of their numbers, which stored programs rely on
ALL = fill, offset, combine, scale, multiply, clamp, absolute, choose, curve, octaves, noise, scramble, ink, clock
ALL += elapsed, invert, bearing, place, emit, darken
