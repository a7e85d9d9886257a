import json
import re
from pathlib import Path

import pytest

from epicore.cli.main import main

SIR = """
[equations]
S = "-beta*S*I"
I = "beta*S*I - gamma*I"
[parameters]
beta = 0.3
gamma = 0.1
[initial]
S = 0.99
I = 0.01
[claims]
r0_value = "3.0"
"""


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sir.toml").write_text(SIR)
    return lambda *options: (main(["check", "sir.toml", *options]), *capsys.readouterr())


def test_a_claim_decides_the_exit_status(check):
    status, out, _ = check()
    assert status == 0
    assert "[reproduced] r0_value" in out
    status, out, err = check("--json", "--set", "beta=0.4")
    assert (status, err) == (1, "")
    assert json.loads(out)["claims"][0]["verdict"] == "refuted"


def test_files_are_written_beside_the_printed_report(check, tmp_path):
    status, out, _ = check("--json", "--html", "a.html", "--latex", "a.tex", "--t-end", "80")
    assert status == 0
    assert json.loads(out)["r0"]["formula"] == "beta/gamma"
    assert "no isolated equilibrium" in (tmp_path / "a.html").read_text("utf-8")
    assert check("--latex")[1].strip() == (tmp_path / "a.tex").read_text("utf-8").strip()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--html", "sir.toml"], "is the model file"),
        (["--json", "--html"], "only one form"),
        (["--html", "a", "--latex", "a"], "different files"),
        (["--budget", "0"], "--budget"),
        (["--t-end", "nan"], "--t-end"),
        (["--latex", "missing/a.tex"], "cannot write"),
    ],
)
def test_bad_options(check, options, message):
    status, out, err = check(*options)
    assert (status, out) == (2, "")
    assert message in err


def test_a_malformed_claim_is_bad_input(check, tmp_path):
    (tmp_path / "sir.toml").write_text(SIR + 'r0 = "beta/gama"')
    status, _, err = check()
    assert status == 2
    assert "claims.r0" in err


BOOK = Path(__file__).parents[2] / "book"


def verdicts(check, tmp_path, text):
    (tmp_path / "sir.toml").write_text(text, "utf-8")
    report = json.loads(check("--json", "--budget", "6")[1])
    return report, {claim["id"]: claim["verdict"] for claim in report["claims"]}


def test_the_claims_in_the_guide_hold(check, tmp_path):
    table = re.search(
        r"```toml\n(\[claims\].*?)```", (BOOK / "guides/check.md").read_text("utf-8"), re.S
    )
    model = """
    equations.S = "Lambda - beta*S*I - mu*S"
    equations.I = "(beta*S - gamma - mu)*I"
    equations.R = "gamma*I - mu*R"
    parameters = {Lambda = 1, beta = 0.005, gamma = 0.1, mu = 0.01}
    initial = {S = 90, I = 1, R = 0}
    """
    _, found = verdicts(check, tmp_path, model + table[1])
    assert set(found.values()) == {"proved", "reproduced"}


def test_the_tutorial_finds_its_planted_error_and_its_exercise_turns_backward(check, tmp_path):
    draft = (BOOK / "chapters/tutorial.toml").read_text("utf-8")
    _, found = verdicts(check, tmp_path, draft)
    assert list(found.values()) == ["refuted", "proved", "refuted", "refuted", "proved"]
    crowded = draft.partition("[claims]")[0].replace("(tau + mu)*I", "tau*I - mu*I")
    crowded = crowded.replace("tau*I", "tau*I/(1 + a*I)").replace("[initial]", "a = 0.2\n[initial]")
    claim = '[claims.disease_free]\nglobally_stable_when = "R0 < 1"'
    report, found = verdicts(check, tmp_path, crowded + claim)
    assert (report["bifurcation"], *found.values()) == ("backward", "refuted")
