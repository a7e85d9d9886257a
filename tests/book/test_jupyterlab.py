"""A chapter opens as a notebook after postBuild, and its sliders recompute."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tools.build import ROOT

PATIENCE = 240  # seconds; the first run may have to compile the solvers


@pytest.fixture
def lab(tmp_path):
    shutil.copytree(ROOT / "book", tmp_path / "book")  # JupyterLab saves what it runs
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "EPICORE_STATIC_BOOK": "",
        **{
            name: str(tmp_path / "state")
            for name in ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")
        },
    }
    subprocess.run(["bash", ROOT / "postBuild"], env=environment, check=True)
    token = secrets.token_hex()
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        f"--IdentityProvider.token={token}",
    ]
    offline = [
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options, *offline]
    with subprocess.Popen(command, cwd=tmp_path / "book", env=environment) as server:
        try:
            deadline = time.monotonic() + PATIENCE
            while not list(tmp_path.glob("state/jpserver-*.html")) and time.monotonic() < deadline:
                time.sleep(0.5)
            time.sleep(1)
            port = json.loads(next(tmp_path.glob("state/jpserver-*.json")).read_text())["port"]
            yield f"http://127.0.0.1:{port}/lab/tree/chapters/variant.md?token={token}"
        finally:
            server.terminate()


@pytest.mark.xdist_group("browser")
def test_a_live_slider_redraws_its_chart(page, lab):
    page.goto(lab)
    expect(page.locator(".jp-Notebook")).to_be_visible(timeout=PATIENCE * 1000)
    expect(page.get_by_text("| Idle")).to_be_visible(timeout=PATIENCE * 1000)
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
    handle = page.locator(".ec-explorer .noUi-handle").first
    handle.wait_for(state="attached", timeout=PATIENCE * 1000)
    chart = page.locator(".ec-explorer .ec-charts").first
    before = chart.inner_html()
    handle.scroll_into_view_if_needed()
    handle.press("ArrowRight")
    expect(chart).not_to_have_js_property("innerHTML", before, timeout=60_000)
    assert chart.locator("svg path").count() > 1
    assert page.locator("[data-mime-type='application/vnd.jupyter.error']").count() == 0
