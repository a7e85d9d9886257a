"""The wheel works alone: in a clean environment, away from the source, with no extra."""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
UV = [sys.executable, "-m", "uv", "--quiet"]


def test_the_wheel_runs_every_command_in_a_clean_environment(tmp_path):
    def run(*command, status=0):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr * status

    run(*UV, "build", "--wheel", "--out-dir", ".", ROOT)
    run(*UV, "venv", "--python", sys.executable, "clean")
    (wheel,) = tmp_path.glob("*.whl")
    pins = ["--constraint", ROOT / "constraints.txt"]
    run(*UV, "pip", "install", "--compile-bytecode", "--python", "clean/bin/python", *pins, wheel)
    epicore = tmp_path / "clean/bin/epicore"

    claims = json.loads(run(epicore, "claims", "variant", "seiar/r0-3.1402", "--json"))
    assert claims[-1]["verdict"] == "reproduced"
    run(epicore, "new")
    report = json.loads(run(epicore, "check", "model.toml", "--json", "--html", "report.html"))
    assert abs(report["r0"]["value"] - 0.5 * 0.2 / (0.21 * 0.11)) < 1e-12
    assert run(epicore, "simulate", "model.toml", "--t-end", "9").startswith("t,S,E,I,R\n0.0,990.0")
    (tmp_path / "model.xml").write_text("<sbml/>")
    assert "sbml extra" in run(epicore, "check", "model.xml", status=2)
