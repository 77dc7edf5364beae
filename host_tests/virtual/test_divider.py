from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pixelwire.virtual.divider import fit_divider
from pixelwire.virtual.machine import Machine

WORD = 2**32


def divided(dividend, divisor, at):
    sio = SimpleNamespace(read_uint32=None, write_uint32=None)
    fit_divider(sio)
    sio.write_uint32(at, dividend % WORD)
    sio.write_uint32(at + 4, divisor % WORD)
    status, remainder, quotient, status_after = (sio.read_uint32(each) % WORD for each in (0x78, 0x74, 0x70, 0x78))
    assert (status, status_after) == (3, 1)  # dirty until the quotient is read
    return quotient, remainder


@given(st.integers(0, WORD - 1), st.integers(1, WORD - 1))
def test_unsigned_division(dividend, divisor):
    assert divided(dividend, divisor, 0x60) == divmod(dividend, divisor)


def test_signed_division_rounds_towards_zero():
    for dividend, divisor, quotient, remainder in ((-7, 2, -3, -1), (7, -2, -3, 1), (-7, -2, 3, -1), (7, 2, 3, 1)):
        assert divided(dividend, divisor, 0x68) == (quotient % WORD, remainder % WORD)


EDGES = st.sampled_from([0, 1, WORD // 2, WORD - 1]) | st.integers(0, WORD - 1)


@pytest.fixture(scope="module")
def machine():
    return Machine(b"", bytes(8))


@given(EDGES, EDGES, st.sampled_from([0x60, 0x68]))
def test_the_cpu_meets_the_same_divider_however_the_emulator_was_built(machine, dividend, divisor, at):
    chip, ram = machine.rp2040, 0x2000_0000
    stores = [0x6000 | at + 4 * register << 4 | 7 << 3 | register for register in (0, 1)]  # str r0 and r1, from r7
    loads = [0x6800 | offset << 4 | 7 << 3 | to for to, offset in enumerate((0x78, 0x74, 0x70, 0x78), 2)]
    for number, instruction in enumerate([*stores, *loads, 0xE7FE]):  # the last is a branch to itself
        chip.write_uint16(ram + 2 * number, instruction)
    for register, value in {0: dividend, 1: divisor, 7: 0xD000_0000, 15: ram}.items():
        chip.core.registers[register] = value
    machine.run(1000)
    quotient, remainder = divided(dividend, divisor, at)
    assert list(chip.core.registers[2:6]) == [3, remainder, quotient, 1]
