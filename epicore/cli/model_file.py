"""The arguments that name a model file and change its values."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from epicore.errors import InputError, located

if TYPE_CHECKING:
    from epicore.model import Model


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a model in TOML or SBML")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a parameter or an initial value; may be repeated",
    )
    parser.add_argument("--encoding", help="the file's code page, if it is not detected")


def load_model(arguments: argparse.Namespace) -> Model:
    """The model in the file, with the values of ``--set``."""
    from epicore.model import load

    values = {}
    for setting in arguments.set:
        name, sign, value = setting.partition("=")
        if not sign:
            raise InputError(f"--set {setting}: write NAME=VALUE, as in --set beta=0.3")
        values[name.strip()] = value
    model = load(arguments.file, encoding=arguments.encoding)
    with located("--set"):
        return model.with_values(**values)


def refuse_model_as_output(arguments: argparse.Namespace, output: str) -> None:
    """A slip of the hand must not replace the model by its own report."""
    if Path(output).resolve() == Path(arguments.file).resolve():
        raise InputError(f"{output} is the model file; choose another name for the output")
