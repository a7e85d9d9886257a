"""All that the claims of one chapter read: models, printed forms and assumed inputs."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import sympy as sp

from epicore.errors import InputError, located
from epicore.model import Model, load
from epicore.model.names import did_you_mean
from epicore.model.scope import Scope

MAIN = "model"


class Table(Mapping[str, Any]):
    """A TOML document whose nested entries can be read as ``table["outer.inner"]``."""

    def __init__(self, entries: Mapping[str, Any]) -> None:
        self._entries = entries

    def _path(self, key: str) -> list[str]:
        """A key may itself hold dots, as "fig-4.2" does, so the longest match wins."""
        path: list[str] = []
        table: Any = self._entries
        while isinstance(table, Mapping):
            if key in table:
                return [*path, key]
            heads = [head for head in table if key.startswith(f"{head}.")]
            if not heads:
                raise KeyError(f"{key!r} is not in the table{did_you_mean(key, table)}")
            path.append(max(heads, key=len))
            table, key = table[path[-1]], key[len(path[-1]) + 1 :]
        raise KeyError(key)

    def __getitem__(self, key: str) -> Any:
        entry: Any = self._entries
        for step in self._path(key):
            entry = entry[step]
        return entry

    def __iter__(self) -> Any:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def merged(self, changes: Mapping[str, Any]) -> Table:
        """A copy with these entries, given as dotted keys or nested tables, changed or added."""
        table = self
        for key, value in changes.items():
            if key in table:
                path = table._path(key)
            else:
                parent, _, last = key.rpartition(".")
                path = [*table._path(parent), last] if parent in table else [key]
            table = Table(_with_entry(table._entries, path, value))
        return table


def _with_entry(table: Mapping[str, Any], path: list[str], value: Any) -> dict[str, Any]:
    head, *rest = path
    if rest:
        value = _with_entry(table[head], rest, value)
    elif isinstance(value, Mapping) and isinstance(table.get(head), Mapping):
        value = dict(Table(table[head]).merged(value))
    return {**table, head: value}


@dataclass(frozen=True, eq=False)
class Paper:
    """The things under test, kept apart from the code that tests them.

    Attributes
    ----------
    models
        ``model.toml`` under the name ``"model"``, and each file in ``models/`` under its own.
    printed
        The formulas, numbers and descriptions of the source, typed as printed.
    assumed
        Inputs that the source lacks and we chose.
    """

    models: Mapping[str, Model]
    printed: Table
    assumed: Table

    @classmethod
    def read(cls, folder: Path, model_folder: Path) -> Paper:
        """Load a chapter's files."""
        files = [*model_folder.glob("model.toml"), *sorted(folder.glob("models/*.toml"))]
        printed, assumed = (
            Table(tomllib.loads(path.read_text("utf-8")) if path.exists() else {})
            for path in (folder / "printed.toml", folder / "assumed.toml")
        )
        return cls({path.stem: load(path) for path in files}, printed, assumed)

    @property
    def model(self) -> Model:
        """The chapter's main model."""
        return self.models[MAIN]

    @cached_property
    def _scopes(self) -> dict[tuple[str, bool], Scope]:
        return {}

    def formula(self, key: str, *, model: str = MAIN, expand: bool = True) -> Any:
        """The printed formula ``key``; a list gives a column, and a list of lists a matrix.

        With ``expand=False`` the source's shorthand, such as ``B_T``, stays in it as symbols.
        """
        scope = self._scope(model, expand)

        def read(source: Any) -> Any:
            if isinstance(source, list):
                return [read(part) for part in source]
            return scope.expand(scope.read(source))

        with located(f"in the printed formula {key}"):
            parsed = read(self.printed[key])
        return sp.ImmutableMatrix(parsed) if isinstance(parsed, list) else parsed

    def _scope(self, name: str, expand: bool) -> Scope:
        if (name, expand) not in self._scopes:
            model = self.models.get(name) if name == MAIN else self.models[name]
            states, parameters = (model.states, [*model.parameters]) if model else ((), [])
            shorthand = {
                **(model.definitions if model else {}),
                **self.printed.get("definitions", {}),
            }
            others = [
                symbol
                for other in self.models.values()
                for symbol in (*other.states, *other.parameters, *other.definitions)
            ]
            extra = {*self.printed.get("symbols", ()), *others, *parameters} - {*states}
            if expand:
                scope = Scope(states, extra - {*shorthand}, shorthand)
            else:
                scope = Scope([*states, *shorthand], extra - {*shorthand}, {})
            self._scopes[name, expand] = scope
        return self._scopes[name, expand]

    def altered(
        self,
        *,
        printed: Mapping[str, Any] | None = None,
        assumed: Mapping[str, Any] | None = None,
        model: str = MAIN,
        **model_changes: Any,
    ) -> Paper:
        """A copy with something changed, to see whether a verdict notices."""
        models = dict(self.models)
        if model_changes:
            if model not in models:
                raise InputError(f"there is no model {model!r}{did_you_mean(model, models)}")
            models[model] = models[model].replace(**model_changes)
        return replace(
            self,
            models=models,
            printed=self.printed.merged(printed or {}),
            assumed=self.assumed.merged(assumed or {}),
        )
