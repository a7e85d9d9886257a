"""SBML against libRoadRunner, an independent reader and solver."""

import libsbml
import numpy as np
import pytest
import roadrunner

import epicore
from epicore import InputError
from epicore.model.sbml import from_sbml, to_sbml


def fill(element, **attributes):
    for name, value in attributes.items():
        value = libsbml.parseL3Formula(value) if name == "Math" else value
        assert getattr(element, f"set{name}")(value) == libsbml.LIBSBML_OPERATION_SUCCESS
    return element


def parameter(model, name, value):
    return fill(model.createParameter(), Id=name, Value=value, Constant=False)


def species(model, name, **attributes):
    plain = {"HasOnlySubstanceUnits": False, "BoundaryCondition": False, "Constant": False}
    return fill(model.createSpecies(), Id=name, Compartment="box", **plain | attributes)


def rule(model, name, formula):
    fill(model.createAssignmentRule(), Variable=name, Math=formula)


def event(model, trigger, assignments, delay=None, initial=True, early=True, persistent=True):
    entry = fill(model.createEvent(), UseValuesFromTriggerTime=early)
    fill(entry.createTrigger(), Math=trigger, InitialValue=initial, Persistent=persistent)
    if delay:
        fill(entry.createDelay(), Math=delay)
    for name, formula in assignments.items():
        fill(entry.createEventAssignment(), Variable=name, Math=formula)
    return entry


def law(model, formula):
    return fill(model.getReaction(0).getKineticLaw(), Math=formula)


def sbml(change=lambda model: None):
    """A + ... -> 2 B in a compartment of size 2, then whatever ``change`` adds."""
    document = libsbml.SBMLDocument(3, 2)
    model = document.createModel()
    fill(model.createCompartment(), Id="box", Size=2, Constant=False)
    species(model, "A", InitialConcentration=10)
    species(model, "B", InitialAmount=1)
    parameter(model, "k", 0.3)
    reaction = fill(model.createReaction(), Id="decay", Reversible=False)
    fill(reaction.createReactant(), Species="A", Stoichiometry=1, Constant=True)
    fill(reaction.createProduct(), Species="B", Stoichiometry=2, Constant=False, Id="gain")
    fill(reaction.createKineticLaw(), Math="k*A")
    change(model)
    return libsbml.writeSBMLToString(document)


def assert_agrees(text, end=10.0):
    model = from_sbml(text)
    document = libsbml.readSBMLFromString(text)
    listed = document.getModel().getListOfSpecies()
    assert model.outputs == tuple(one.getId() for one in listed)
    peer = roadrunner.RoadRunner(text)
    peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = 1e-12, 1e-20
    peer.integrator.maximum_num_steps, peer.integrator.maximum_time_step = 10**6, end / 1000
    columns = [s.getId() if s.getHasOnlySubstanceUnits() else f"[{s.getId()}]" for s in listed]
    expected = np.array(peer.simulate(0, end, 41, columns))
    solution = epicore.simulate(model, np.linspace(0, end, 41))
    for name, curve in zip(model.outputs, expected.T, strict=True):
        size = np.nanmax(np.abs(curve))  # one model defines a ratio that starts at 0/0
        np.testing.assert_allclose(solution[name], curve, rtol=0, atol=1e-6 * size, err_msg=name)


CONSTRUCTS = {
    "compartment and stoichiometry": lambda m: None,
    "amounts": lambda m: m.getSpecies("A").setHasOnlySubstanceUnits(True),
    "boundary species": lambda m: m.getSpecies("A").setBoundaryCondition(True),
    "local parameter": lambda m: fill(law(m, "k*A").createLocalParameter(), Id="k", Value=2),
    "function": lambda m: (
        fill(m.createFunctionDefinition(), Id="hill", Math="lambda(k, x, k*x^2/(1 + x^2))"),
        law(m, "hill(A, B)"),
    ),
    "ruled species": lambda m: (species(m, "C"), rule(m, "C", "A + B*decay")),
    "rate rule": lambda m: fill(m.createRateRule(), Variable="k", Math="-k*B/10"),
    "growing compartment": lambda m: fill(m.createRateRule(), Variable="box", Math="0.1"),
    "compartment ruled by time": lambda m: rule(m, "box", "2 + sin(time)"),
    "compartment ruled by an amount": lambda m: (
        m.getSpecies("B").setHasOnlySubstanceUnits(True),
        species(m, "C", InitialConcentration=3, BoundaryCondition=True),
        rule(m, "box", "1 + B/10"),
    ),
    "rules alone": lambda m: (
        m.removeReaction(0),
        rule(m, "A", "10*exp(-k*time)"),
        rule(m, "B", "10 - A"),
    ),
    "unused infinity": lambda m: parameter(m, "never", float("inf")),
    "inverse reciprocals": lambda m: law(m, "A*arccot(1 + time)*arcsec(2 + B)*max(k)"),
    "ruled stoichiometry": lambda m: rule(m, "gain", "1 + time"),
    "conversion factor": lambda m: (
        parameter(m, "c", 3).setConstant(True),
        m.getSpecies("B").setConversionFactor("c"),
    ),
    "initial assignments": lambda m: (
        fill(m.createInitialAssignment(), Symbol="k", Math="1/A"),
        fill(m.createInitialAssignment(), Symbol="A", Math="8*B"),
    ),
    "a parameter called t": lambda m: (parameter(m, "t", 2), law(m, "t*k*A")),
    "piecewise": lambda m: law(m, "piecewise(k*A, time > 2.1 && time < 2.6, A/9, A < 9, 0.01)"),
    "piecewise in a condition": lambda m: law(
        m,
        "piecewise(k*A, "
        + "+".join(f"piecewise(1, time > {n}/3, 0)" for n in range(30))
        + " < 8, 0)",
    ),
    "functions": lambda m: law(m, "A*abs(sin(time))*log10(10 + B)/root(3, 1 + B)*sech(k)"),
    "remainder": lambda m: law(m, "k*A*rem(time, 3)*max(k, 0.1)*1.5e-1"),
    "event on a parameter": lambda m: event(m, "time > 3", {"k": "2*k"}),
    "event on a species": lambda m: event(m, "time >= 3", {"A": "A + B", "B": "A"}),
    "strict event on a species": lambda m: event(m, "time > 3", {"A": "5"}),
    "event at the start": lambda m: event(m, "time >= 0", {"A": "1"}, initial=False),
    "event that was true before": lambda m: event(m, "time >= 0", {"A": "1"}),
    "event in a window": lambda m: event(m, "time >= 2.1 && time < 4 && k > 0", {"A": "2*A"}),
    "event switched off": lambda m: event(m, "k == 1 && time > 2", {"A": "2*A"}),
    "delayed event": lambda m: event(m, "time >= 1.1", {"B": "A"}, delay="2"),
    "delayed event, late values": lambda m: event(m, "time >= 1.1", {"B": "A"}, "2", early=False),
    "cancelled event": lambda m: event(
        m, "time > 1 && time < 2", {"B": "0"}, "3", persistent=False
    ),
    "events together": lambda m: (
        event(m, "time >= 2.1", {"A": "B"}),
        event(m, "time >= 2.1", {"B": "A"}),
    ),
    "repeating event": lambda m: (
        parameter(m, "due", 1.1),
        event(m, "time >= due", {"A": "A + 1", "due": "due + 2"}),
    ),
}


@pytest.mark.parametrize("name", CONSTRUCTS)
def test_construct_agrees_with_roadrunner(name):
    assert_agrees(sbml(CONSTRUCTS[name]))


def test_an_event_that_only_records_is_named_and_left_out():
    text = sbml(lambda m: (parameter(m, "peak", 0), event(m, "A < 5", {"peak": "time"})))
    with pytest.warns(UserWarning, match="only sets peak"):
        assert_agrees(text)


@pytest.mark.filterwarnings("ignore:event .* is left out")
@pytest.mark.parametrize("number", range(22))
def test_biomodels_agree_with_roadrunner(shared, number):
    path = sorted((shared / "data/biomodels").glob("*.xml"))[number]
    assert_agrees(path.read_text("utf-8"), end=100.0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: fill(m.createAlgebraicRule(), Math="k - 1"), "algebraic rule"),
        (lambda m: fill(m.createConstraint(), Math="A > 0"), "constraint"),
        (lambda m: event(m, "A < 5", {"k": "0"}), "a state triggers"),
        (lambda m: event(m, "sin(time) > 0.5", {"k": "0"}), "not linear in time"),
        (lambda m: event(m, "time > 1", {"box": "3"}), "resizes"),
        (lambda m: rule(m, "box", "piecewise(2, time < 1, 3)"), "may jump"),
        (lambda m: rule(m, "box", "1 + A"), "follows a concentration"),
        (lambda m: m.getParameter("k").setValue(float("inf")), "infinite value"),
        (lambda m: law(m, "factorial(A)"), "function factorial"),
        (lambda m: law(m, "rateOf(B)"), "function rateOf"),
        (lambda m: law(m, "q*A"), "unknown name 'q'"),
        (lambda m: m.getParameter("k").unsetValue(), "missing value for k"),
        (lambda m: m.getReaction(0).unsetKineticLaw(), "kinetic law of decay"),
        (lambda m: rule(m, "k", "2*k"), "circular"),
        (
            lambda m: m.getSBMLDocument().enablePackage(
                libsbml.CompExtension.getXmlnsL3V1V1(), "comp", True
            ),
            "package comp",
        ),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        from_sbml(sbml(change))


def test_entities_are_never_loaded(tmp_path):
    (tmp_path / "entity.txt").write_text("0.5")
    doctype = f'<!DOCTYPE sbml [<!ENTITY x SYSTEM "{(tmp_path / "entity.txt").as_uri()}">]>'
    with pytest.raises(InputError, match="DOCTYPE"):
        from_sbml(sbml().replace("<sbml", f"{doctype}<sbml", 1))


@pytest.mark.parametrize(
    ("text", "message"),
    [("<html/>", "not SBML"), ("<sbml>" + "<a>" * 5000, "nest"), ("<sbml>\n<a></b>", "line 2")],
)
def test_other_xml_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        from_sbml(text)


@pytest.mark.filterwarnings("ignore::UnicodeWarning")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding):
    text = sbml(lambda m: m.setName("Modèle")).replace("\n", "\r\n")
    (tmp_path / "m.xml").write_bytes(text.encode(encoding))
    assert epicore.load(tmp_path / "m.xml").name == "Modèle"


def test_a_set_value_carries_through_initial_assignments():
    model = from_sbml(sbml(lambda m: fill(m.createInitialAssignment(), Symbol="A", Math="10*k")))
    assert model.with_values(k=2).initial["A"] == 20


def test_export_is_valid_and_gives_the_same_solution():
    model = epicore.Model(
        {"S": "-β*S*I/N*season", "I": "β*S*I/N*season - piecewise(beta, t < 4, 1/3)*abs(I)"},
        {"β": 0.9, "beta": "1/7", "size": 100},
        {"S": "size - 1", "I": 1},
        {"N": "S + I", "season": "1 + cos(2*pi*t)/sqrt(5)"},
        name="<SIR> & more",
        events=[epicore.Event(2.1, {"β": "β/2", "S": "S + 5"})],
    )
    text = to_sbml(model)
    document = libsbml.readSBMLFromString(text)
    document.checkConsistency()
    assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0
    assert_agrees(text)
    again, t = from_sbml(text), np.linspace(0, 10, 11)
    assert again.name == model.name
    np.testing.assert_allclose(
        epicore.simulate(again, t).y, epicore.simulate(model, t).y, rtol=1e-6
    )


def test_export_refuses_a_delay():
    with pytest.raises(InputError, match="delays"):
        to_sbml(epicore.Model({"x": "-x(t - 1)"}, initial={"x": 1}))
