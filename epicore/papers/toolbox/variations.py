"""How a factor x - r changes the sign variations of a polynomial, in every degree at once.

If Q has the coefficients q_0, q_1, ..., then (x - r) Q has q_i - r q_(i-1). Reading these in turn
needs only a finite memory, so a search through all memories is an induction on the degree.
"""

from collections.abc import Iterator
from typing import NamedTuple

_SIGNS = (-1, 0, 1)
_GREATEST_GAIN = 4


class _Memory(NamedTuple):
    latest: int  # the sign of the latest coefficient of Q
    last_in_factor: int  # the last sign in Q that was not zero
    last_in_product: int  # the same in (x - r) Q
    gain: int  # a lower bound, of the right parity, on the variations gained so far


def _after(memory: _Memory, sign: int) -> Iterator[_Memory]:
    """The memories that can follow when the next coefficient of Q has this sign."""
    # A difference of two numbers of one sign can have any sign.
    outcomes = _SIGNS if sign == memory.latest != 0 else (sign or -memory.latest,)
    for outcome in outcomes:
        gain = memory.gain + (outcome == -memory.last_in_product) - (sign == -memory.last_in_factor)
        yield _Memory(
            sign,
            sign or memory.last_in_factor,
            outcome or memory.last_in_product,
            gain - 2 if gain > _GREATEST_GAIN else gain,
        )


def gains_from_a_root() -> set[int]:
    """The variations of (x - r) Q less those of Q, for r > 0 and any Q, up to adding even numbers.

    Every true gain is one of these plus an even number that is not negative.
    """
    seen: set[_Memory] = set()
    waiting = {_Memory(sign, sign, sign, 0) for sign in (-1, 1)}
    while waiting:
        seen |= waiting
        waiting = {new for old in waiting for sign in _SIGNS for new in _after(old, sign)} - seen
    # The product has one coefficient more than Q, as if Q ended with a zero.
    return {end.gain for memory in seen for end in _after(memory, 0)}
