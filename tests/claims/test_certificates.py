"""A certificate proves; its absence never refutes."""

import sympy as sp

from epicore.analysis.proofs.boundedness import bound_population
from epicore.analysis.proofs.domain import Domain
from epicore.analysis.proofs.invariance import check_positivity
from epicore.analysis.proofs.lyapunov import analyse_lyapunov
from epicore.claims import Verdict, certificates
from epicore.model import Model

x = sp.Symbol("x")


def evidence(rate):
    model, domain = Model({"x": rate}, initial={"x": 1}), Domain()
    return [
        certificates.stays_nonnegative(check_positivity(model, domain)),
        certificates.stays_below(bound_population(model, domain)),
        certificates.globally_stable("", analyse_lyapunov(model, (x - 1) ** 2, [1], domain)),
        certificates.positive("", model.rhs[0], Domain().within({x: sp.Interval.open(0, 1)})),
        certificates.nonnegative("", model.rhs[0], Domain.of(unit="x")),
    ]


def test_certificates_give_proofs():
    assert {step.verdict for step in evidence("1 - x")} == {Verdict.PROVED}


def test_failed_searches_settle_nothing():
    assert {step.verdict for step in evidence("x - 1")} == {Verdict.UNDETERMINED}


def test_a_rate_that_vanishes_on_its_face_needs_uniqueness_too():
    # x = (1 - t/2)|1 - t/2| solves this equation, and crosses zero.
    positivity = check_positivity(Model({"x": "-sqrt(abs(x))"}, initial={"x": 1}), Domain())
    assert positivity.holds
    assert certificates.stays_nonnegative(positivity).verdict is Verdict.UNDETERMINED


def test_global_stability_names_the_starts_that_it_leaves_out():
    logistic = Model({"x": "x*(1 - x)"}, initial={"x": 1})
    analysis = analyse_lyapunov(logistic, x - sp.log(x), [1], Domain())
    step = certificates.globally_stable("", analysis)
    assert step.verdict is Verdict.PROVED
    assert any("x > 0" in part.text for part in step.parts)


def test_global_stability_names_the_ceiling_that_the_decrease_needs():
    model = Model({"x": "1 - x*y - x", "y": "x*y - 2*y"}, initial={"x": 1, "y": 1})
    step = certificates.globally_stable(
        "", analyse_lyapunov(model, sp.Symbol("y"), [1, 0], Domain())
    )
    assert step.verdict is Verdict.PROVED
    assert any("x cannot be above equilibrium" in part.text for part in step.parts)
