import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from epicore.analysis.proofs.signs import prove_positive
from epicore.analysis.steady.equilibria import find_equilibria
from epicore.papers.seiar import chapter
from epicore.papers.seiar.derivation import (
    SYMPTOMATIC,
    SYMPTOMLESS,
    WITHOUT_SPREAD,
    derive,
    hurwitz_certificates,
)

MODEL = chapter.paper.model
RATE = st.floats(0.05, 3)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    alpha=st.sampled_from([0, 0.3, 1]),
    xi=st.sampled_from([0, 0.4]),
    k=RATE,
    beta_I=RATE,
    d_p=RATE,
    nu=RATE,
)
def test_formulas_agree_with_numerical_eigenvalues(**values):
    derivation, model = derive(MODEL), MODEL.with_values(Lambda=5, **values)

    def at_values(expression):
        return derivation.in_full(expression).xreplace(model.exact_parameters)

    state = {x: at_values(level) for x, level in derivation.endemic.items()}
    point = state | model.exact_parameters
    assert all(rate.xreplace(point) == 0 for rate in model.rhs)
    jacobian = np.array(model.jacobian.xreplace(point), float)
    quartic = [float(at_values(c)) for c in derivation.quartic]
    assert np.poly(jacobian) == pytest.approx(np.polymul(quartic, [1, values["d_p"]]), abs=1e-9)
    assert (np.linalg.eigvals(jacobian).real.max() < 0) == bool(at_values(derivation.r0) > 1)


def test_equilibria_agree_with_exact_elimination():
    derivation = derive(MODEL)
    found = find_equilibria(MODEL, seconds=None).points
    for point, state in zip(found, (derivation.disease_free, derivation.endemic), strict=True):
        levels = derivation.in_full(sp.Tuple(*state.values())).xreplace(MODEL.exact_parameters)
        assert list(point.state.values()) == pytest.approx([float(x) for x in levels])


def test_no_certificate_on_the_wrong_side_of_the_threshold():
    derivation = derive(MODEL)
    assert not all(hurwitz_certificates(derivation.cubic, derivation.where(">")))
    assert not all(hurwitz_certificates(derivation.quartic, derivation.where("<")))


def test_the_cases_of_the_proofs_cover_all_parameters():
    r0 = derive(MODEL).r0
    assert all(sp.simplify(part.reduce(r0)) == 0 for part in WITHOUT_SPREAD)
    assert prove_positive(r0, SYMPTOMATIC.including(positive="beta_I"))
    assert prove_positive(r0, SYMPTOMLESS.including(positive="beta_I k"))
