"""TOML as people type it: Greek keys, bare fractions and pasted quotes."""

import re
import tomllib
from typing import Any

from epicore.errors import InputError
from epicore.model.parser import excerpt

_ENTRY = re.compile(r"""(\s*)("[^"]*"|'[^']*'|[^=#"\[{]+)\s*=(.*)""")
_STRING = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'""")
_PASTED = str.maketrans(
    dict.fromkeys("“”„", '"') | dict.fromkeys("‘’", "'") | dict.fromkeys("\u00a0\u2009\u202f", " ")
)


def read_toml(text: str) -> dict[str, Any]:
    """The tables in ``text``. Valid TOML is read as it stands; only invalid TOML is mended."""
    if re.search(r"""(?m)^[ \t\[]*+(?:[\w"' \t-]*+\.){20}""", text):
        raise InputError("a dotted key nests past the limit of 20 levels")
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(_mended(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(text, str(error))) from None
    except RecursionError:
        raise InputError("lists or tables nest past the limit") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits") from None


def _mended(text: str) -> str:
    """The same lines, with keys and bare values quoted where TOML needs that."""
    lines, open_string, depth = [], "", 0
    for number, line in enumerate(text.split("\n"), 1):
        if not open_string and not depth:
            line = _mended_line(line, number)
        elif not open_string and '"' not in line:
            line = line.translate(_PASTED)
        for fence in re.findall("\"\"\"|'''", line):
            open_string = fence if not open_string else "" if fence == open_string else open_string
        if not open_string:
            bare = _STRING.sub("", line).partition("#")[0]
            depth = max(0, depth + bare.count("[") - bare.count("]"))
        lines.append(line)
    return "\n".join(lines)


def _mended_line(line: str, number: int) -> str:
    if line.startswith("```"):  # the fence of a Markdown block, copied along with it
        return ""
    straight = line.find('"')
    head = len(line) if straight < 0 else straight
    line = line[:head].translate(_PASTED) + line[head:]
    line = re.sub(r'(?<=")[\u00a0\u2009\u202f ]+(?=#|$)', " ", line)
    entry = _ENTRY.fullmatch(line)
    if not entry:
        return line
    key, value = entry[2].strip(), entry[3].strip()
    if not re.fullmatch(r"""[A-Za-z0-9_. -]+|["'].*""", key):
        key = _quoted(key)
    bare = value.partition("#")[0].strip()
    if not bare:
        raise InputError(f"line {number}: missing value for {entry[2].strip()}")
    if value[0] == "{":
        value = re.sub(r'([{,]\s*)(\w+)(\s*=)(?=[^"]*(?:"[^"]*"[^"]*)*$)', r'\1"\2"\3', value)
    elif value[0] not in "\"'[" and not _is_value(bare):
        value = _quoted(bare)
    return f"{key} = {value}"


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _is_value(text: str) -> bool:
    try:
        return bool(tomllib.loads(f"value = {text}"))
    except tomllib.TOMLDecodeError:
        return False


def _explain(text: str, message: str) -> str:
    lines = text.split("\n")
    found = re.search(r"at line (\d+)", message)
    number = int(found[1]) if found else len(text.rstrip().split("\n"))
    line, cause = lines[number - 1].strip(), message.partition(" (at ")[0]
    if "overwrite" in cause:
        cause = f"duplicate name {line.partition('=')[0].strip()!r}; it is already in this table"
    elif "twice" in cause:
        cause = "duplicate table; join the two"
    elif "Expected '='" in cause:
        cause = "missing value; write name = value"
    elif line.count('"') % 2:
        cause = "a quotation mark is not closed"
    return f"line {number}, {excerpt(line)}: {cause}"
