"""A certificate proves; its absence never refutes."""

import sympy as sp

from epicore.analysis.boundedness import bound_population
from epicore.analysis.domain import Domain
from epicore.analysis.invariance import check_positivity
from epicore.analysis.lyapunov import analyse_lyapunov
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
