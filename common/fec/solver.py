"""Rebuilds missing symbols from parity by Gaussian elimination, one equation at a time."""

from collections.abc import Iterable, KeysView
from dataclasses import dataclass

from ...codec import galois
from . import cauchy

MAX_EQUATIONS = 256


@dataclass(slots=True)
class _Equation:
    unknowns: dict[int, int]  # column -> factor
    value: bytes

    def subtract(self, other: "_Equation", times: int) -> None:
        for column, factor in other.unknowns.items():
            if left := self.unknowns.get(column, 0) ^ galois.multiply(factor, times):
                self.unknowns[column] = left
            else:
                del self.unknowns[column]
        self.value = galois.combine(bytes([1, times]), [self.value, other.value])

    def divide(self, by: int) -> None:
        times = galois.inverse(by)
        self.unknowns = {at: galois.multiply(factor, times) for at, factor in self.unknowns.items()}
        self.value = galois.combine(bytes([times]), [self.value])


class Solver:
    """Both `add_` methods return the symbols that they reveal, which may end in extra zeros."""

    def __init__(self) -> None:
        self._known: dict[int, bytes] = {}
        # Fully reduced: each equation is filed under its oldest unknown, which no other one has.
        self._equations: dict[int, _Equation] = {}

    @property
    def promised(self) -> KeysView[int]:
        """Missing columns that will be solved as soon as all other missing ones are known."""
        return self._equations.keys()

    def add_symbol(self, column: int, symbol: bytes) -> dict[int, bytes]:
        self._known[column] = symbol
        if not any(column in equation.unknowns for equation in self._equations.values()):
            return {}
        solved = self._add(_Equation({column: 1}, symbol))
        solved.pop(column, None)
        return solved

    def add_parity(self, columns: Iterable[int], row: int, parity: bytes) -> dict[int, bytes]:
        factors, known = cauchy.factors(row), self._known
        columns = [*columns]
        unknowns = {at: factors[at % cauchy.SPAN] for at in columns if at not in known}
        if not unknowns or len(self._equations) >= MAX_EQUATIONS:
            return {}
        present = cauchy.parity_of({at: known[at] for at in columns if at in known}, row)
        return self._add(_Equation(unknowns, galois.combine(b"\1\1", [parity, present])))

    def forget_before(self, column: int) -> None:
        self._known = {at: symbol for at, symbol in self._known.items() if at >= column}
        self._equations = {at: kept for at, kept in self._equations.items() if at >= column}

    def _add(self, equation: _Equation) -> dict[int, bytes]:
        for column in [at for at in equation.unknowns if at in self._equations]:
            equation.subtract(self._equations[column], equation.unknowns[column])
        if not equation.unknowns:
            return {}
        oldest = min(equation.unknowns)
        equation.divide(equation.unknowns[oldest])
        for other in self._equations.values():
            if oldest in other.unknowns:
                other.subtract(equation, other.unknowns[oldest])
        self._equations[oldest] = equation
        lone = [at for at, kept in self._equations.items() if len(kept.unknowns) == 1]
        solved = {at: self._equations.pop(at).value for at in lone}
        self._known |= solved
        return solved
