import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from epicore import Model
from epicore.analysis.flows import flows

STATES = ["S", "E", "I"]


def model_of(*rates):
    return Model(
        dict(zip(STATES, rates, strict=True)), {"b": 2, "p": 0.3, "m": 1}, dict.fromkeys(STATES, 1)
    )


def test_a_divided_flow_and_births():
    model = model_of("m*(S + I) - b*S*I", "p*b*S*I - m*E", "(1 - p)*b*S*I")
    found = {(flow.source, flow.target): sp.expand(flow.rate) for flow in flows(model)}
    expected = {
        (None, "S"): "m*(S + I)",
        ("S", "E"): "p*b*S*I",
        ("S", "I"): "(1 - p)*b*S*I",
        ("E", None): "m*E",
    }
    assert found == {ends: sp.expand(model.expr(rate)) for ends, rate in expected.items()}


TERMS = st.tuples(
    st.sampled_from("+-"),
    st.sampled_from(["b", "p*b", "(1 - p)*b", "2*m", "(m - b)"]),
    st.sampled_from(["1", "S", "E", "S*I", "S*I/(1 + I)"]),
).map(lambda parts: "{}{}*{}".format(*parts))


@given(st.tuples(*[st.lists(TERMS, min_size=1, max_size=4).map("".join)] * 3))
def test_flows_balance_to_the_equations(rates):
    model = model_of(*rates)
    found = flows(model)
    for state, rate in zip(STATES, model.rhs, strict=True):
        net = sum(flow.rate * ((flow.target == state) - (flow.source == state)) for flow in found)
        assert sp.cancel(net - rate) == 0
