import math as _math
from dataclasses import dataclass as _dataclass
from typing import Any as _Any

pi, tau, e = _math.pi, _math.tau, _math.e


@_dataclass(frozen=True)
class Complex:
    real: _Any
    imag: _Any

    def conjugate(self) -> _Any:
        return Complex(self.real, -self.imag)

    def __abs__(self) -> _Any:
        return _math.hypot(self.real, self.imag)

    def __add__(self, other: _Any) -> _Any:
        return Complex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: _Any) -> _Any:
        return Complex(self.real - other.real, self.imag - other.imag)

    def __rsub__(self, other: _Any) -> _Any:
        return Complex(other.real - self.real, other.imag - self.imag)

    def __mul__(self, other: _Any) -> _Any:
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return Complex(a * c - b * d, a * d + b * c)

    def __truediv__(self, other: _Any) -> _Any:
        return self * Complex(other.real, -other.imag) * (1 / (other.real**2 + other.imag**2))

    def __rtruediv__(self, other: _Any) -> _Any:
        return Complex(other, 0) / self

    def __pow__(self, exponent: _Any) -> _Any:
        if isinstance(exponent, int) and 0 < exponent < 9:
            return self if exponent == 1 else self * self ** (exponent - 1)
        return exp(log(self) * exponent)

    def __rpow__(self, base: _Any) -> _Any:
        return exp(self * log(base))

    __radd__, __rmul__ = __add__, __mul__


def _complex(real: _Any = 0, imag: _Any = 0) -> _Any:
    return Complex(real.real - imag.imag, real.imag + imag.real)


def rect(radius: _Any, angle: _Any) -> _Any:
    return Complex(radius * _math.cos(angle), radius * _math.sin(angle))


def phase(z: _Any) -> _Any:
    return _math.atan2(z.imag, z.real)


def polar(z: _Any) -> _Any:
    return abs(z), phase(z)


def exp(z: _Any) -> _Any:
    return rect(_math.exp(z.real), z.imag)


def log(z: _Any) -> _Any:
    return Complex(_math.log(abs(z)), phase(z))


def sqrt(z: _Any) -> _Any:
    return rect(_math.sqrt(abs(z)), phase(z) / 2)


def sin(z: _Any) -> _Any:
    return Complex(_math.sin(z.real) * _math.cosh(z.imag), _math.cos(z.real) * _math.sinh(z.imag))


def cos(z: _Any) -> _Any:
    return sin(z + pi / 2)
