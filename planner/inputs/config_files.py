"""Reads a config file, in any of its formats, as a `Document`."""

import json
import os
import re
import tomllib
from bisect import bisect_left
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from planner.errors import InputError, Key, quoted
from planner.inputs.document import Document, leaves, plain
from planner.inputs.files import decode, read_bytes
from planner.inputs.yaml_tree import YamlTree, too_deep

ConfigSource = str | os.PathLike[str] | Mapping[str, Any]
MOST_MEGABYTES = 1
_FORMATS = {".yaml": "yaml", ".yml": "yaml", ".toml": "toml", ".json": "json"}


def holds_config(path: Path) -> bool:
    """As against a file of demand. A missing workbook counts, so that it is reported before any missing flag."""
    is_missing = path.suffix.lower() == ".xlsx" and not str(path).startswith("~") and not os.access(path, os.F_OK)
    return config_format(path) is not None or is_missing or _is_input_workbook(path)


def _is_input_workbook(path: Path) -> bool:
    from planner.inputs.input_workbook.marks import is_stamped

    # A damaged or locked workbook counts, so that opening it says what is wrong.
    return is_stamped(path, if_unreadable=True)


def _not_a_config(path: Path) -> InputError:
    from planner.inputs.input_workbook.marks import is_report

    if not os.access(path, os.R_OK) or path.is_dir():
        # This says what is wrong.
        read_bytes(path, most_megabytes=MOST_MEGABYTES)
    starter = "`planner init KIND -o input.xlsx` writes"
    if is_report(path):
        return InputError(
            f"{path} is a report, not a config. Give the file that it was made from, or one that {starter}."
        )
    return InputError(
        f"{path} is not a config, which is a .yaml, .toml or .json file or a workbook that {starter}. "
        "If it holds calls or traffic, give it to `planner staff`, or name it in a config as demand.file."
    )


def config_format(path: Path) -> str | None:
    # Notepad adds .txt to the name it is given.
    return _FORMATS.get(Path(path.name.lower().removesuffix(".txt")).suffix)


def load_document(source: ConfigSource) -> Document:
    if isinstance(source, Mapping):
        return Document(plain(source))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a config is a path or a mapping, not {quoted(source)}.")
    path = Path(source)
    if (kind := config_format(path)) is None:
        if not _is_input_workbook(path):
            raise _not_a_config(path)
        from planner.inputs.input_workbook.read import read_input_workbook

        return read_input_workbook(path)
    content = read_bytes(path, most_megabytes=MOST_MEGABYTES)
    # Text pasted from a web page or a chat brings no-break spaces and code fences along.
    text = decode(content, path, may_guess=False).replace("\xa0", " ").replace("\u200b", "")
    text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
    try:
        data, line_of = {"yaml": _yaml, "toml": _toml, "json": _json}[kind](text)
        if not data or not isinstance(data, dict):
            raise InputError("it holds no settings. `planner init` writes a starter to copy from.")
        # This is how a JSON file names its schema to an editor.
        data.pop("$schema", None)
        return Document(plain(data), path, lambda key: f"line {line}" if (line := line_of(key)) else None)
    except RecursionError:
        raise InputError(f"{path}: {too_deep()}") from None
    except InputError as error:
        raise InputError(f"{path}{',' if str(error).startswith('line ') else ':'} {error}") from None


def _yaml(text: str) -> tuple[Any, Callable[[Key], int | None]]:
    tree = YamlTree(text)
    return tree.data, tree.lines.get


def _json(text: str) -> tuple[Any, Callable[[Key], int | None]]:
    def as_yaml() -> YamlTree:
        """JSON is nearly YAML, and that parser knows lines."""
        return YamlTree(text.replace("\t", " "))

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(mapping := dict(pairs)) < len(pairs):
            as_yaml()
            raise InputError("a key is given twice. Keep one.")
        return mapping

    def line_of(key: Key) -> int | None:
        with suppress(InputError):
            return as_yaml().lines.get(key)
        return None

    try:
        return json.loads(text, object_pairs_hook=unique) if text.strip() else None, line_of
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}: this is not valid JSON ({error.msg}). "
            "JSON needs straight double quotes, and allows no comments and no comma after the last item."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise _number_too_long() from None


def _toml(text: str) -> tuple[Any, Callable[[Key], int | None]]:
    lines = text.split("\n")

    def defined_by(count: int, key: Key) -> bool:
        """tomllib keeps no positions, so ask whether the first lines already hold the key."""
        for end in range(count, min(count + 30, len(lines)) + 1):
            for closing in ("", "\n]"):
                with suppress(tomllib.TOMLDecodeError):
                    found = leaves(tomllib.loads("\n".join(lines[:end]) + closing), ())
                    return any(leaf[: len(key)] == key for leaf, _ in found)
        return False

    def line_of(key: Key) -> int | None:
        line = bisect_left(range(len(lines) + 1), True, key=lambda count: defined_by(count, key))
        return line if line <= len(lines) else None

    try:
        return tomllib.loads(text), line_of
    except tomllib.TOMLDecodeError as error:
        problem, _, place = str(error).partition(" (at ")
        line = int(found[1]) if (found := re.match(r"line (\d+)", place)) else len(lines)
        twice = "overwrite" in problem or "twice" in problem or "Duplicate" in problem
        mend = "A key is given twice; keep one." if twice else 'Values with units need quotes: rate = "120/h".'
        raise InputError(f"line {line}: {quoted(lines[line - 1].strip())} is not valid TOML. {mend}") from None
    except ValueError:
        raise _number_too_long() from None


def _number_too_long() -> InputError:
    return InputError("a number has thousands of digits. Numbers run from 1e-18 to 1e18.")
