"""Rules written as algebra: `d1.on + d2.on <= 1`."""

import dataclasses
import numbers
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from .errors import InputError
from .parts import Device, Part, Rule, Value


class Sum:
    """Quantities with weights, and a constant. Comparing it with `<=`, `>=` or `==` gives a `Rule`.

    A weight or a constant may change by step, as an array or a series does.
    """

    # With these, an array or a series on the left leaves the arithmetic to this class.
    __array_ufunc__ = None
    __pandas_priority__ = 5000
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, terms: Mapping[str, Any], constant: Any = 0) -> None:
        self._terms, self._constant = dict(terms), constant

    def __add__(self, other: "Sum | Value") -> "Sum":
        other = other if isinstance(other, Sum) else Sum({}, other)
        added = {term: _plus(self._terms.get(term, 0), weight) for term, weight in other._terms.items()}
        return Sum(self._terms | added, _plus(self._constant, other._constant))

    def __mul__(self, factor: Value) -> "Sum":
        if isinstance(factor, Sum):
            raise InputError("A rule is linear, so it cannot multiply two quantities.")
        return Sum(
            {term: _times(weight, factor) for term, weight in self._terms.items()}, _times(self._constant, factor)
        )

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Sum":
        return self * -1

    def __sub__(self, other: "Sum | Value") -> "Sum":
        return self + (-other if isinstance(other, Sum) else _times(other, -1))

    def __rsub__(self, other: Value) -> "Sum":
        return -self + other

    def __truediv__(self, divisor: Value) -> "Sum":
        factor: Value = divisor if isinstance(divisor, Sum) else 1 / _numbers(divisor)
        return self.__mul__(factor)

    def __le__(self, other: "Sum | Value") -> Rule:
        return self._compared("<=", other, "max")

    def __ge__(self, other: "Sum | Value") -> Rule:
        return self._compared(">=", other, "min")

    def __eq__(self, other: "Sum | Value") -> Rule:  # type: ignore[override]
        return self._compared("==", other, "min", "max")

    def between(self, least: Value, most: Value) -> Rule:
        """The rule `least <= self <= most`, which Python cannot chain."""
        name = f"{_text(least)} <= {self} <= {_text(most)}"
        return _Comparison(name=name, terms=self._terms, min=(self >= least).min, max=(self <= most).max)

    def __repr__(self) -> str:
        parts = [term if _is(weight, 1) else f"{_text(weight)} {term}" for term, weight in self._terms.items()]
        parts += [] if _is(self._constant, 0) else [_text(self._constant)]
        return " + ".join(parts).replace("+ -1 ", "- ").replace("+ -", "- ")

    def _compared(self, sign: str, other: "Sum | Value", *sides: str) -> Rule:
        left, right = (self - other, 0) if isinstance(other, Sum) else (self, other)
        limits = dict.fromkeys(sides, _plus(right, _times(left._constant, -1)))
        return _Comparison(name=f"{self} {sign} {_text(other)}", terms=left._terms, **limits)


class Symbol:
    """A device, or "grid", whose attributes are its quantities (docs/rules.md): `p_kw`, `kwh`, `on` and so on."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, quantity: str) -> Sum:
        # The case that takes the rule knows which quantities the device has, and suggests the nearest.
        if quantity.startswith("_"):
            raise AttributeError(quantity)
        return Sum({f"{self._name}.{quantity}": 1})

    def __repr__(self) -> str:
        return self._name


class _Comparison(Rule):
    def __bool__(self) -> bool:
        raise InputError("A rule is neither true nor false. For `a <= x <= b`, write `x.between(a, b)`.")


def symbols(*devices: str | Device) -> tuple[Symbol, ...]:
    """A symbol for each of these devices or names: `d1, d2, grid = symbols("d1", "d2", "grid")`."""
    return tuple(Symbol(device.name if isinstance(device, Device) else device) for device in devices)


def rule(
    comparison: Rule,
    *,
    name: str | None = None,
    per: Literal["step", "day", "month", "horizon"] | None = None,
    penalty: float | None = None,
    so_far: float | None = None,
) -> Rule:
    """A comparison such as `diesel.litres <= 300`, with a `Rule`'s other fields. By default its text names it."""
    if not isinstance(comparison, Rule):
        raise InputError("comparison: must compare quantities, as `diesel.litres <= 300` does.")
    name = name or (f"{comparison.name} per {per}" if per else comparison.name)
    return dataclasses.replace(comparison, name=name, per=per, penalty=penalty, so_far=so_far)


def _is(value: Any, number: float) -> bool:
    return isinstance(value, numbers.Real) and value == number


def _numbers(value: Any) -> Any:
    if isinstance(value, Part | Mapping | Symbol | str):
        raise InputError(f"A rule cannot do arithmetic on {value!r}. Use a number, an array, a series or a quantity.")
    return value if isinstance(value, numbers.Real | pd.Series) else np.asarray(value, dtype=float)


def _plus(one: Any, other: Any) -> Any:
    return other if _is(one, 0) else one if _is(other, 0) else _numbers(one) + _numbers(other)


def _times(one: Any, other: Any) -> Any:
    """A column or a time-of-use table can be a weight or a limit as it stands, though it has no arithmetic."""
    if _is(one, 0) or _is(other, 0):
        return 0
    return other if _is(one, 1) else one if _is(other, 1) else _numbers(one) * _numbers(other)


def _text(value: Any) -> str:
    return (
        f"{float(value):g}"
        if isinstance(value, numbers.Real)
        else repr(value)
        if isinstance(value, Sum)
        else "(by step)"
    )
