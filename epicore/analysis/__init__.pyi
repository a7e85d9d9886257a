from .algebra.compound import additive_compound
from .algebra.descartes import positive_roots, possible_root_counts
from .algebra.gershgorin import gershgorin_discs
from .algebra.polynomial import characteristic_polynomial
from .algebra.routh_hurwitz import hurwitz_conditions, is_stable, routh_table
from .continuation.follow import continue_equilibria
from .delay.linearisation import quasi_polynomial
from .delay.margin import critical_delay
from .delay.roots import rightmost_roots
from .fractional.derivative import caputo_derivative
from .fractional.stability import algebraic_tail, matignon, raise_rates
from .periodic.orbit import periodic_orbit
from .proofs.boundedness import bound_population
from .proofs.counterexample import find_counterexample
from .proofs.domain import Domain
from .proofs.hypotheses import assume
from .proofs.invariance import check_positivity
from .proofs.lyapunov import analyse_lyapunov, volterra
from .proofs.lyapunov_search import find_lyapunov
from .proofs.signs import prove_nonnegative, prove_positive
from .sampling import latin_hypercube, partial_rank_correlations
from .steady.equilibria import find_equilibria, symbolic_equilibria
from .threshold.bifurcation import bifurcation, centre_manifold
from .threshold.next_generation import next_generation

__all__ = [
    "Domain",
    "additive_compound",
    "algebraic_tail",
    "analyse_lyapunov",
    "assume",
    "bifurcation",
    "bound_population",
    "caputo_derivative",
    "centre_manifold",
    "characteristic_polynomial",
    "check_positivity",
    "continue_equilibria",
    "critical_delay",
    "find_counterexample",
    "find_equilibria",
    "find_lyapunov",
    "gershgorin_discs",
    "hurwitz_conditions",
    "is_stable",
    "latin_hypercube",
    "matignon",
    "next_generation",
    "partial_rank_correlations",
    "periodic_orbit",
    "positive_roots",
    "possible_root_counts",
    "prove_nonnegative",
    "prove_positive",
    "quasi_polynomial",
    "raise_rates",
    "rightmost_roots",
    "routh_table",
    "symbolic_equilibria",
    "volterra",
]
