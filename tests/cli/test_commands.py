import json
import subprocess
import sys

import numpy as np
import pytest
from scipy.special import erfcx

import epicore
from epicore.cli.main import main

DECAY = '[equations]\nx = "-k*x"\n[parameters]\nk = 1\n[initial]\nx = 2\n'


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "decay.toml").write_text(DECAY)
    (tmp_path / "burst.toml").write_text(DECAY.replace("-k*x", "x^2"))
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_simulate_prints_csv_in_full_precision(run):
    status, out, err = run("simulate decay.toml --t-end 2 --points 5 --rtol 1e-11 --set k=1/2")
    assert (status, err, out.splitlines()[0]) == (0, "", "t,x")
    t, x = np.loadtxt(out.splitlines()[1:], delimiter=",").T
    assert t.tolist() == [0, 0.5, 1, 1.5, 2]
    np.testing.assert_allclose(x, 2 * np.exp(-t / 2), rtol=1e-10)


def test_simulate_takes_an_order_and_plots(run, tmp_path):
    _, out, _ = run("simulate --order 0.5 decay.toml --t-end 4 --plot x.png")
    t, x = np.loadtxt(out.splitlines()[1:], delimiter=",").T
    np.testing.assert_allclose(x, 2 * erfcx(np.sqrt(t)), rtol=1e-6)
    assert (tmp_path / "x.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("", 2, "COMMAND"),
        ("simulate decay.toml", 2, "--t-end"),
        ("simulate absent.toml --t-end 1", 2, "absent.toml: cannot read"),
        ("simulate decay.toml --t-end 0", 2, "positive"),
        ("simulate decay.toml --t-end 1,5", 2, "1.5"),
        ("simulate decay.toml --t-end 1 --points 1", 2, "--points"),
        ("simulate decay.toml --t-end 1 --order 1.5", 2, "order"),
        ("simulate decay.toml --t-end 1 --set K=1", 2, "did you mean 'k'"),
        ("simulate decay.toml --t-end 1 --set k", 2, "NAME=VALUE"),
        ("simulate decay.toml --t-end 1 --plot decay.toml", 2, "is the model file"),
        ("simulate decay.toml --t-end 1 --plot absent/x.png", 2, "cannot write"),
        ("simulate burst.toml --t-end 1", 1, "0.5"),
        ("claims seair", 2, "did you mean 'seiar'"),
        ("claims seiar/r9", 2, "did you mean"),
        ("new decay.toml", 2, "already exists"),
    ],
)
def test_failure_is_one_line_and_an_exit_code(run, tmp_path, line, status, cause):
    found, out, err = run(line)
    assert (found, out, err.count("\n")) == (status, "", 1)
    assert cause in err
    assert (tmp_path / "decay.toml").read_text() == DECAY


def test_claims_prints_json(run):
    status, out, _ = run("claims seiar/r0-3.1402 --json")
    (record,) = json.loads(out)
    assert (status, record["id"], record["verdict"]) == (0, "seiar/r0-3.1402", "reproduced")
    assert pytest.approx(3.140221, abs=1e-6) in record["values"].values()


def test_new_writes_models_that_load_and_pass_their_own_check(run):
    assert run("new")[0] == run("new seiar.toml --from seiar")[0] == 0
    assert epicore.load("seiar.toml").states == tuple("SEIAR")
    assert run("check model.toml")[0] == 0


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "epicore", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "simulate" in done.stdout
    assert "numpy" not in done.stderr
    assert "sympy" not in done.stderr
