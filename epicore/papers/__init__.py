"""The book's chapters. Each sub-package is one, and is found by its name alone."""

import pkgutil
from importlib import import_module

from epicore.claims import Chapter, Results
from epicore.errors import InputError
from epicore.model.names import did_you_mean

__all__ = ["chapter", "chapter_names", "check_claims"]


def chapter_names() -> list[str]:
    """The name of every chapter, in alphabetical order."""
    packages = [module.name for module in pkgutil.iter_modules(__path__) if module.ispkg]
    return sorted(name.replace("_", "-") for name in packages)


def chapter(name: str) -> Chapter:
    """The chapter with this name."""
    names = chapter_names()
    if name not in names:
        hint = did_you_mean(name, names) or f"; the chapters are {', '.join(names)}"
        raise InputError(f"unknown chapter {name!r}{hint}")
    found: Chapter = import_module(f"{__name__}.{name.replace('-', '_')}").chapter
    return found


def check_claims(*names: str) -> Results:
    """Recompute the named chapters and claims, such as ``"seiar"`` or ``"seiar/r0"``, or all."""
    chosen = {}
    for name in names or chapter_names():
        home = chapter(name.partition("/")[0])
        for claim in [home[name]] if "/" in name else home.claims.values():
            chosen[claim.id] = claim, home
    return Results(claim.check(home.paper) for claim, home in chosen.values())
