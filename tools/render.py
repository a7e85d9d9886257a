"""Render executed pages with Jupyter Book, without running them a second time."""

import subprocess
import sys
from pathlib import Path
from typing import Any

import yaml
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from myst_nb.core.read import read_myst_markdown_notebook


def store(page: Path, executed: Any, build: Path) -> None:
    """Put papermill's outputs where Jupyter Book looks before it executes a page.

    The cache hashes cell metadata, which papermill changes. So the outputs go onto the page as
    Jupyter Book will read it.
    """
    notebook = read_myst_markdown_notebook(page.read_text("utf-8"), add_source_map=True, path=page)
    ran = [
        cell
        for cell in executed.cells
        if cell.cell_type == "code" and "injected-parameters" not in cell.metadata.get("tags", ())
    ]
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for cell, source in zip(cells, ran, strict=True):
        cell.outputs, cell.execution_count = source.outputs, source.execution_count
    notebook.metadata["language_info"] = executed.metadata["language_info"]
    cache = get_cache(build / ".jupyter_cache")
    bundle = CacheBundleIn(notebook, str(page))
    cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)


def configuration(root: Path, build: Path, repository: str, branch: str) -> dict[str, Any]:
    """The book's settings. Source and Binder buttons exist only if there is a ``repository``."""
    settings: dict[str, Any] = yaml.safe_load((root / "_config.yml").read_text("utf-8"))
    settings["execute"]["cache"] = str(build / ".jupyter_cache")
    if repository:
        settings["repository"] = {"url": repository, "branch": branch}
        settings["html"] |= {"use_repository_button": True, "use_edit_page_button": True}
        settings["launch_buttons"] |= {"binderhub_url": "https://mybinder.org"}
    return settings


def render(root: Path, build: Path, settings: dict[str, Any], *options: str) -> bool:
    """Write ``build/html``, and say whether that went without a warning."""
    path = build / "config.yml"
    path.write_text(yaml.safe_dump(settings), "utf-8")
    command = [str(Path(sys.executable).with_name("jupyter-book")), "build", str(root)]
    command += ["--config", str(path), "--path-output", str(build.parent), *options]
    command += ["--warningiserror", "--keep-going", "--quiet"]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode:
        print(run.stderr.partition("Traceback")[0] or run.stderr, file=sys.stderr)
    return run.returncode == 0
