"""What an age-structured simulation returns."""

from dataclasses import dataclass

from epicore.errors import InputError
from epicore.solvers.native.codegen import Array
from epicore.solvers.solution import Solution


@dataclass(frozen=True, eq=False, repr=False)
class AgeSolution:
    """Densities by time and age; ``solution["I"]`` has a row for each time.

    Attributes
    ----------
    t, ages
        The output times, and the middle of each age class.
    y
        The number per unit of age, by time, age class and state.
    totals
        Each state, integrated over age.
    born, aged_out
        How many have entered each state at age 0, and left it at the greatest age, since time 0.
    """

    t: Array
    ages: Array
    y: Array
    states: tuple[str, ...]
    totals: Solution
    born: Solution
    aged_out: Solution

    def __post_init__(self) -> None:
        for array in (self.t, self.ages, self.y):
            array.setflags(write=False)

    def __getitem__(self, name: str) -> Array:
        if name not in self.states:
            raise InputError(f"there is no state {name!r}; there are {', '.join(self.states)}")
        return self.y[:, :, self.states.index(name)]

    def __repr__(self) -> str:
        extent = f"{len(self.ages)} age classes at {len(self.t)} times up to {self.t[-1]:g}"
        return f"<AgeSolution for {', '.join(self.states)} in {extent}>"
