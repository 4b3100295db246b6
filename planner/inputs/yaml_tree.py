"""YAML as dicts, lists and text, with the line of each key.

Scalars stay text, so that `17:00`, `no` and `1.10` mean what the config's own rules say.
The tree is built from the parser's events, which lets limits stop it before aliases multiply.
"""

import re
import warnings
from collections.abc import Iterator
from typing import Any

from planner.errors import InputError, Key, quoted

MOST_DEPTH = 20
MOST_VALUES = 50_000
_NULLS = ("", "~", "null", "Null", "NULL")


def too_deep() -> InputError:
    return InputError(f"the config nests more than {MOST_DEPTH} levels deep, which is the limit. Flatten it.")


def too_many_values() -> InputError:
    return InputError(
        f"the config has more than {MOST_VALUES:,} values, counting those that aliases repeat. "
        "That is the limit; shorten it."
    )


class YamlTree:
    def __init__(self, text: str) -> None:
        from ruamel.yaml import YAML, YAMLError

        self.data: Any = None
        self.lines: dict[Key, int] = {}
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0
        text = _without_tabs(text)
        self._events: Iterator[Any] = YAML(typ="safe", pure=True).parse(text)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self._read_documents()
        except InputError:
            raise
        # The last three come from a %YAML line of an unknown version, and from escapes such as "\U99999999".
        except (YAMLError, AssertionError, ValueError, OverflowError) as error:
            raise _syntax_error(error, text, max(self.lines.values(), default=1)) from None

    def _read_documents(self) -> None:
        for event in self._events:
            if _kind(event) == "DocumentStart" and (data := self._node(next(self._events), ())) is not None:
                if self.data is not None:
                    raise InputError(f"line {_line(event)}: a second document starts here. Remove the '---'.")
                self.data = data

    def _node(self, event: Any, key: Key) -> Any:
        if len(key) > MOST_DEPTH:
            raise too_deep()
        self.lines.setdefault(key, _line(event))
        before = self._values
        self._count(1)
        kind = _kind(event)
        if kind == "Alias":
            if event.anchor not in self._anchors:
                raise InputError(f"line {_line(event)}: *{event.anchor} has no complete &{event.anchor} above it.")
            value, size = self._anchors[event.anchor]
            self._count(size)
            return value
        if event.tag and not re.fullmatch(r"tag:yaml.org,2002:(str|int|float|map|seq)", str(event.tag)):
            raise InputError(f"line {_line(event)}: the tag {quoted(str(event.tag))} is not allowed. Remove it.")
        if kind == "Scalar":
            value = None if not event.style and event.value in _NULLS else event.value
        elif kind == "SequenceStart":
            value = [self._node(item, (*key, index)) for index, item in enumerate(self._until("SequenceEnd"))]
        else:
            value = self._mapping(key)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _mapping(self, key: Key) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for event in self._until("MappingEnd"):
            if _kind(event) != "Scalar":
                raise InputError(f"line {_line(event)}: a key must be a plain word. Check the brackets.")
            name = event.value
            if name in mapping:
                first = self.lines[(*key, name)]
                raise InputError(f"line {_line(event)}: {quoted(name)} is also given on line {first}. Keep one.")
            self.lines[(*key, name)] = _line(event)
            mapping[name] = self._node(next(self._events), (*key, name))
        merged = mapping.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise InputError(f"line {self.lines[(*key, '<<')]}: '<<' needs an alias of a group of keys.")
            mapping = defaults | mapping
        return mapping

    def _until(self, end: str) -> Iterator[Any]:
        while _kind(event := next(self._events)) != end:
            yield event

    def _count(self, values: int) -> None:
        self._values += values
        if self._values > MOST_VALUES:
            raise too_many_values()


def _kind(event: Any) -> str:
    return type(event).__name__.removesuffix("Event")


def _line(event: Any) -> int:
    return event.start_mark.line + 1


def _without_tabs(text: str) -> str:
    """YAML forbids tabs. They are unambiguous unless some lines are indented with spaces instead."""
    if "\t" not in text:
        return text
    tabbed = re.search(r"(?m)^ *\t[ \t]*[^\s#]", text)
    if tabbed and re.search(r"(?m)^ +[^\s#]", text):
        line = text.count("\n", 0, tabbed.start()) + 1
        raise InputError(f"line {line}: this line is indented with a tab and others with spaces. Use spaces.")
    return re.sub(r"(?m)^\t+", lambda tabs: "  " * len(tabs[0]), text).replace("\t", " ")


def _syntax_error(error: Exception, text: str, line_reached: int) -> InputError:
    mark = getattr(error, "problem_mark", None)
    opened = getattr(error, "context_mark", None)
    if opened and re.search("flow|quoted|simple key", getattr(error, "context", None) or ""):
        mark = opened
    position = getattr(error, "position", None)
    index = mark.line if mark else line_reached - 1 if position is None else text.count("\n", 0, position)
    content = [*text.split("\n"), ""][index].strip()
    if re.search(r'"[^"]*\\', content):
        mend = "In double quotes a backslash starts an escape. Put a Windows path in single quotes."
    else:
        mend = (
            "Check the indentation, brackets and quotes here and on the line above, and put a space after each colon."
        )
    return InputError(f"line {index + 1}: {quoted(content)} is not valid YAML. {mend}")
