"""From text to a libSBML document that holds nothing we would have to ignore."""

import re
from typing import Any
from xml.parsers import expat

import libsbml

from epicore.errors import InputError
from epicore.model import limits

_DECORATIVE_PACKAGES = {"layout", "render", "groups", "l3v2extendedmath"}


def unsupported(construct: str) -> InputError:
    return InputError(f"SBML construct not supported: {construct}")


def read_document(text: str) -> Any:
    """The checked document. It must outlive every object taken from it."""
    # The text is decoded already, so the encoding that it declares no longer applies.
    body = re.sub(r"\A\s*<\?xml[^>]*\?>", "", text)
    xml = f'<?xml version="1.0" encoding="UTF-8"?>{body}'
    _scan(xml)
    document = libsbml.readSBMLFromString(xml)
    for number in range(document.getNumPlugins()):
        if (package := document.getPlugin(number).getPackageName()) not in _DECORATIVE_PACKAGES:
            raise unsupported(f"the package {package}")
    for number in range(document.getNumUnknownPackages()):
        if document.getPackageRequired(document.getUnknownPackageURI(number)):
            raise unsupported(f"the package {document.getUnknownPackagePrefix(number)}")
    for error in map(document.getError, range(document.getNumErrors())):
        if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR and _affects_meaning(error):
            detail = " ".join(error.getMessage().strip().splitlines()[-1].split())[:300]
            raise InputError(f"line {error.getLine()}: {error.getShortMessage()}. {detail}")
    model = document.getModel()
    if model is None:
        raise InputError("the file holds no SBML model")
    if model.getNumConstraints():
        raise unsupported("a constraint")
    if any(rule.isAlgebraic() for rule in model.getListOfRules()):
        raise unsupported("an algebraic rule")
    for reaction in model.getListOfReactions():
        if reaction.isSetFast() and reaction.getFast():
            raise unsupported(f"a fast reaction ({reaction.getId()})")
    return document


def _affects_meaning(error: Any) -> bool:
    """Faults in notes, annotations and layout (codes 104xx, 108xx) change no equation."""
    cosmetic = error.getErrorId() // 100 in (104, 108)
    drawing = re.search(r"\b(layout|render)", f"{error.getPackage()} {error.getMessage()}")
    return not cosmetic and not drawing


def _scan(xml: str) -> None:
    """Refuse entities and runaway nesting before libSBML, which would follow both."""
    parser = expat.ParserCreate()
    depth = species = 0

    def enter(tag: str, _attributes: object) -> None:
        nonlocal depth, species
        name = tag.rpartition(":")[2]
        if depth == 0 and name != "sbml":
            raise InputError(f"this XML file is not SBML: it starts with <{name[:40]}>")
        depth, species = depth + 1, species + (name == "species")
        if depth > limits.XML_DEPTH:
            raise InputError(f"elements nest past the limit of {limits.XML_DEPTH} levels")
        if species > limits.STATES:
            raise InputError(f"the species are past the limit of {limits.STATES:,}")

    def leave(_tag: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse_doctype(*_: object) -> None:
        raise unsupported("a DOCTYPE, which could declare outside entities; remove it")

    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(xml, True)
    except expat.ExpatError as error:
        cause = expat.errors.messages[error.code]
        raise InputError(f"line {error.lineno}: the XML is not well formed ({cause})") from None
