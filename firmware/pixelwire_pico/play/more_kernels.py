"""The kernels for whole numbers, large tables and memory. They are called as those of row_kernels.py are."""

from ..native import const, micropython

# These repeat program_format.py's, and a test compares them.
MEMORY_SIZE = const(1)
INK_AT = const(6)
MEMORY = const(8)
NEXT_MEMORY = const(9)

# As in row_kernels.py
_NEXT_A = const(0xC900)
_NEXT_B = const(0xCA00)
_PUT = const(0xC000)
_R3 = const(8)
_R6 = const(64)
_R7 = const(128)
_AT_END = const(0x4560)


@micropython.asm_thumb
def bits():  # (a & b) * p + (a ^ b) * q
    label(PIXEL)
    data(2, _NEXT_A | _R3, _NEXT_B | _R7)
    eor(r3, r7)
    bic(r7, r3)
    mul(r7, r4)
    mul(r3, r5)
    add(r3, r3, r7)
    data(2, _PUT | _R3, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def low():  # the low word of a * b
    label(PIXEL)
    data(2, _NEXT_A | _R3, _NEXT_B | _R7)
    mul(r3, r7)
    data(2, _PUT | _R3, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def pick():  # half-word number a & 65535 of the table; or 0, past the end of the program's data
    mov(r5, r8)
    ldr(r4, [r5, 4 * INK_AT])
    add(r5, r5, r4)
    label(PIXEL)
    data(2, _NEXT_A | _R3)
    lsl(r3, r3, 16)
    lsr(r3, r3, 15)
    add(r3, r3, r7)
    mov(r6, 0)
    cmp(r3, r5)
    bcs(KNOWN)
    ldrh(r6, [r3, 0])
    label(KNOWN)
    data(2, _PUT | _R6, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def recall():  # half-word a + p of the memory, << 15; or 0, outside it
    mov(r7, r8)
    ldr(r5, [r7, 4 * MEMORY_SIZE])
    ldr(r7, [r7, 4 * MEMORY])
    label(PIXEL)
    data(2, _NEXT_A | _R3)
    add(r3, r3, r4)
    mov(r6, 0)
    cmp(r3, r5)
    bcs(KNOWN)
    add(r3, r3, r3)
    add(r3, r3, r7)
    ldrh(r6, [r3, 0])
    lsl(r6, r6, 15)
    label(KNOWN)
    data(2, _PUT | _R6, _AT_END)
    bcc(PIXEL)


@micropython.asm_thumb
def store():  # half-word a + p of the next memory becomes b >> 15, unless that place is outside it
    mov(r7, r8)
    ldr(r5, [r7, 4 * MEMORY_SIZE])
    ldr(r7, [r7, 4 * NEXT_MEMORY])
    label(PIXEL)
    data(2, _NEXT_A | _R3, _NEXT_B | _R6)
    add(r3, r3, r4)
    cmp(r3, r5)
    bcs(STORED)
    add(r3, r3, r3)
    add(r3, r3, r7)
    asr(r6, r6, 15)
    strh(r6, [r3, 0])
    label(STORED)
    add(r0, 4)
    data(2, _AT_END)
    bcc(PIXEL)


MORE = bits, low, pick, recall, store  # their numbers follow those of row_kernels.py
