"""The entry point: choose a command, and turn failures into one message and an exit code."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from epicore.cli import check, claims, new, simulate
from epicore.errors import EpicoreError, InputError

_COMMANDS = {
    "check": (check, "write a referee's report on a model file"),
    "simulate": (simulate, "solve a model file and print CSV"),
    "new": (new, "write a starter model file, or one of the book's models"),
    "claims": (claims, "recompute the claims that the book checks"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"epicore {version('epicore')}")
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="epicore", description="Check and solve epidemic models.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (module, summary) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def _say(message: object, *_: object, **__: object) -> None:
    print(f"epicore: {message}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Bad input gives 2, and a failed computation or claim 1."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # Greek names must survive a pipe on Windows
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _say
            arguments = _parser().parse_args(argv)
            status = int(arguments.run(arguments))
        sys.stdout.flush()
        return status
    except EpicoreError as error:
        _say(error)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        _say("interrupted")
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # quiets the last flush
        return 141
    except Exception as error:
        _say(f"the computation failed unexpectedly ({type(error).__name__}: {error})")
        return 1
