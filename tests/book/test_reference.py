import importlib
import re

import pytest

from tools.build import ROOT


@pytest.mark.parametrize("package", ["", ".analysis", ".claims", ".display", ".papers"])
def test_every_public_name_exists_and_is_documented(package):
    module = importlib.import_module(f"epicore{package}")
    documented = re.findall(
        r":: (?:\w+\.)*(\w+)\n", (ROOT / "book/reference.md").read_text("utf-8")
    )
    assert [name for name in module.__all__ if not hasattr(module, name)] == []
    assert set(module.__all__) <= set(documented)
