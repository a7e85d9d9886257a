"""``epicore new``: write a model file to start from."""

import argparse
from importlib import resources
from pathlib import Path

from epicore.errors import InputError
from epicore.files import write_atomically


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        default="model.toml",
        metavar="FILE",
        help="the file to create (default model.toml); it is never overwritten",
    )
    parser.add_argument(
        "--from", dest="chapter", metavar="CHAPTER", help="copy a chapter's model, such as seiar"
    )


def run(arguments: argparse.Namespace) -> int:
    text = resources.files("epicore.cli").joinpath("starter.toml").read_text("utf-8")
    if arguments.chapter:
        from epicore.papers import chapter

        source = chapter(arguments.chapter).model_file
        if not source.exists():
            raise InputError(f"the chapter {arguments.chapter} has no model of its own")
        text = source.read_text("utf-8")
    if Path(arguments.file).suffix.lower() in (".xml", ".sbml"):
        raise InputError(f"{arguments.file}: a new model is TOML; choose a name that ends in .toml")
    write_atomically(arguments.file, text, overwrite=False)
    print(f"Wrote {arguments.file}. Next: epicore check {arguments.file}")
    return 0
