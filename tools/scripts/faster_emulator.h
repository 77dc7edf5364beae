/* What faster_emulator.py puts in place of the slowest calls in the emulator's C. No instruction is decoded here. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>

/* The flash's cache: 16 kB, in two ways, with lines of 8 bytes (RP2040 datasheet, section 2.6.3.1). Its state is in the
   last 16 kB of the emulator's 16 MB of flash, where each module, and bench_rig.py, can reach it. */
typedef struct {
    int32_t miss_cycles; /* the model is off unless this is above 0 */
    int32_t stall;
    uint32_t lines[1024][2]; /* in each set, the more recently used comes first */
} flash_cache;

#define CACHE_IN(flash) ((flash_cache *)((flash) + (16 << 20) - (16 << 10)))

static inline uint32_t pass_cache(char *flash, uint32_t address) {
    flash_cache *cache = CACHE_IN(flash);
    if (cache->miss_cycles > 0 && address >> 24 == 0x10) {
        uint32_t line = address >> 3, *set = cache->lines[line & 1023];
        if (set[0] != line) {
            cache->stall += set[1] == line ? 0 : cache->miss_cycles;
            set[1] = set[0];
            set[0] = line;
        }
    }
    return address;
}

static inline int take_stall(char *flash) {
    flash_cache *cache = CACHE_IN(flash);
    int stall = cache->miss_cycles > 0 ? cache->stall : 0;
    if (stall) {
        cache->stall = 0;
    }
    return stall;
}

/* virtual/divider.py again, since MicroPython divides at each look-up of a name. Its state follows the cache's. */
typedef struct {
    uint32_t dividend, divisor, quotient, remainder, status;
} divider;

#define DIVIDER_IN(flash) ((divider *)(CACHE_IN(flash) + 1))

static uint32_t read_divider(divider *state, uint32_t at) {
    switch (at & 0x1C) {
    case 0x10:
        state->status = 1;
        return state->quotient;
    case 0x14:
        return state->remainder;
    case 0x18:
        return state->status == 3 ? 3 : 1; /* it starts as erased flash */
    }
    return at & 4 ? state->divisor : state->dividend;
}

static void write_divider(divider *state, uint32_t at, uint32_t value) {
    state->status = 3;
    if (at & 0x10) {
        *(at & 4 ? &state->remainder : &state->quotient) = value;
        return;
    }
    *(at & 4 ? &state->divisor : &state->dividend) = value;
    int64_t dividend = at & 8 ? (int64_t)(int32_t)state->dividend : state->dividend;
    int64_t divisor = at & 8 ? (int64_t)(int32_t)state->divisor : state->divisor;
    state->quotient = divisor ? dividend / divisor : dividend < 0 ? 1 : -1;
    state->remainder = divisor ? dividend % divisor : dividend;
}

/* The CPU's aligned accesses to RAM and the divider, and its reads of flash, with no call. Others go their usual way. */
#define IN_RAM(bits, at) ((at) - 0x20000000U < 264 * 1024 && !((at) & (bits / 8 - 1)))
#define IN_FLASH(bits, at) ((at) >> 24 == 0x10 && !((at) & (bits / 8 - 1)))
#define IN_DIVIDER(bits, at, words) (bits == 32 && (at) - 0xD0000060U < 4 * words && !((at) & 3))
#define CPUID 0xD0000000U /* which MicroPython reads to find its thread's state. There is only core 0. */

static int has_called; /* this instruction went the usual way, so it may have failed, or have stopped the machine */
#define read_has_failed() (has_called && PyErr_Occurred())
#define CALL(method) ({ __auto_type result = method; has_called = 1; result; })

#define quick_read(bits, chip, address, _) ({ \
    uint32_t at = (address); \
    IN_FLASH(bits, at) ? *(uint##bits##_t *)(chip->_flash.data + (pass_cache(chip->_flash.data, at) & 0xFFFFFF)) \
    : IN_RAM(bits, at) ? *(uint##bits##_t *)(chip->_sram.data + (at & 0xFFFFFF)) \
    : at == CPUID ? 0 \
    : IN_DIVIDER(bits, at, 7) ? read_divider(DIVIDER_IN(chip->_flash.data), at) \
    : CALL(chip->__pyx_vtab->read_uint##bits(chip, at, 0)); \
})

#define quick_write(bits, chip, address, value, _) ({ \
    uint32_t at = (address); \
    IN_RAM(bits, at) ? (*(uint##bits##_t *)(chip->_sram.data + (at & 0xFFFFFF)) = (value), Py_NewRef(Py_None)) \
    : IN_DIVIDER(bits, at, 6) ? (write_divider(DIVIDER_IN(chip->_flash.data), at, value), Py_NewRef(Py_None)) \
    : CALL(chip->__pyx_vtab->write_uint##bits(chip, at, value, 0)); \
})

#define quick_u32(number, _) ((uint32_t)(number))
#define quick_s32(number, _) ((int32_t)(number))

/* The method's own body, with no search for it. */
static unsigned int condition;
#define quick_check_condition(arguments, _) \
    __pyx_pf_8rp2040py_6native_15_cortex_m0_core_12CortexM0Core_6check_condition((void *)(arguments)[0], (arguments)[1])

/* What the emulator's loop calls in place of a single instruction. It runs them, and moves the clock on, for as long as
   the loop would have nothing else to do. That holds since machine.py steps PIO by alarms. The last one's cycles are
   given back, for the loop to tick. It is defined after the emulator's own C, whose types it needs. */
static int quick_run(void *core, int _);

#define DEFINE_QUICK_RUN \
    __attribute__((flatten)) static int quick_run(void *any, int _) { \
        struct __pyx_obj_8rp2040py_6native_15_cortex_m0_core_CortexM0Core *core = any; \
        __auto_type clock = core->rp2040->clock; \
        for (int left = 4096;; left--) { \
            has_called = 0; \
            int cycles = __pyx_f_8rp2040py_6native_15_cortex_m0_core_12CortexM0Core_execute_instruction(core, 1); \
            double then = clock->_nanos_counter + 8 * cycles; \
            int is_alarm_due = (PyObject *)clock->_next_alarm != Py_None && clock->_next_alarm->nanos <= then; \
            if (cycles < 0 || has_called || core->waiting || is_alarm_due || !left) { \
                return cycles; \
            } \
            clock->_nanos_counter = then; \
        } \
    }
