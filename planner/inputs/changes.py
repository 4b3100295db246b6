"""Changes to a config as `--set` and scenarios spell them: a dotted key, and a value or a signed percentage."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from planner.errors import InputError, Key, closest, quoted
from planner.inputs import units
from planner.inputs.adjustment import Adjustment
from planner.inputs.document import PATH_KEYS, Document, Scaled, key_text, leaves
from planner.inputs.dotted_keys import LONGEST_KEY, items_meant, picked, split_key, values_at, within
from planner.inputs.files import path_from
from planner.inputs.goal_config import Percentile, ServiceLevel, SlaConfig
from planner.inputs.yaml_tree import MOST_DEPTH, YamlTree

_LEAST_FACTOR, _MOST_FACTOR = 0.01, 101
# These scale every figure of their kind, those read from files too.
_WHOLE = {
    "demand": "volume",
    "volume": "volume",
    **dict.fromkeys(("handle_time", "service_time", "aht"), "handle_time"),
}
# These do the same where the config has no such value of its own.
_WHOLE_IF_ABSENT = {
    **dict.fromkeys(("demand.rate", "demand.volume"), "volume"),
    **dict.fromkeys(("demand.handle_time", "servers.service_time"), "handle_time"),
}
_SHORT_FORMS = {"service_level": ServiceLevel, "response_time": Percentile}
_SPEED_KEYS = {"service_time", "service_rate", "bandwidth", "handle_time"}
# The keys below these share their names with rates and times, and are neither.
_NEVER_SCALED = {"growth", "uncertainty", "columns", "scenarios"}


class Change(NamedTuple):
    key: str  # as typed
    value: Any
    place: str  # where it was typed


def changes_from_flags(pairs: Iterable[str], config: Path | None) -> list[Change]:
    changes = []
    for pair in pairs:
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not (key and equals):
            raise InputError(f"--set: {quoted(pair)} is not KEY=VALUE. Write it like sla.service_level=90/15.")
        value: Any = text
        if text.startswith(("[", "{", '"', "'")):
            try:
                value = YamlTree(text).data
            except InputError:
                raise InputError(f"--set: {key}: {quoted(text)} is not valid. Check its brackets and quotes.") from None
        changes.append(Change(key, _with_absolute_paths(key, value) if config else value, "--set"))
    return changes


def from_working_folder(path: str) -> str:
    """A path in a flag starts from the working folder, and one in a config from the config's."""
    return str(path_from(Path.cwd(), path))


def _with_absolute_paths(key: str, value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _with_absolute_paths(name, item) for name, item in value.items()}
    if isinstance(value, list):
        return [_with_absolute_paths("", item) for item in value]
    is_path = isinstance(value, str) and key.rpartition(".")[2] in PATH_KEYS
    return from_working_folder(value) if is_path and not (_removes(value) or value.endswith("%")) else value


def changed(document: Document, changes: Iterable[Change]) -> Document:
    for change in changes:
        try:
            document = _with_change(document, change)
        except InputError as error:
            raise InputError(f"{change.place}: {quoted(change.key)[1:-1]}: {error}") from None
    return document


def _with_change(document: Document, change: Change) -> Document:
    parts = list(map(str, split_key(change.key)))
    if not 0 < len(parts) <= MOST_DEPTH or len(change.key) > LONGEST_KEY:
        raise InputError("this is not a key. Write one like sla.service_level.")
    for path, value in _settings(document.data, _in_full(parts, change.value, document.data), change.value):
        name, factor = ".".join(path), _factor(value)
        if factor and (name in _WHOLE or (name in _WHOLE_IF_ABSENT and not _is_given(document.data, path))):
            kind = (_WHOLE | _WHOLE_IF_ABSENT)[name]
            document = replace(document, adjustment=document.adjustment.times(kind, factor))
        elif name in _WHOLE and not isinstance(value, dict | list):
            timed = "servers.options.service_time" if "servers" in document.data else "demand.handle_time"
            whole = "demand.rate" if _WHOLE[name] == "volume" else timed
            raise InputError(
                f"{quoted(value)} is not a change. Write a percentage with its sign, such as +20% or -10%, "
                f"or give the new value to a key such as {whole}."
            )
        elif _removes(value) and not _is_given(document.data, path):
            raise InputError("the config has no such setting to remove. Check the key, or give a value.")
        else:
            edits = list(_edits(document.data, path, value, ()))
            _refuse_if_scaled(edits, document.adjustment)
            document = document.with_edits(edits, change.place)
    return document


def _in_full(parts: list[str], value: Any, data: dict[str, Any]) -> list[str]:
    """The last part of a key will do where it can mean only one thing."""
    is_staffing = not {"servers", "pools"} & data.keys()
    if parts[0] in SlaConfig.model_fields:
        return ["sla", *parts]
    if parts == ["patience"] or (parts == ["handle_time"] and is_staffing and not str(value).endswith("%")):
        return ["demand", *parts]
    return ["uncertainty", "volume"] if parts == ["uncertainty"] and str(value)[:1].isdigit() else parts


def _refuse_if_scaled(edits: list[tuple[Key, Any]], adjustment: Adjustment) -> None:
    """An adjustment is applied last, so it would also scale a value that was given after it."""
    given = (key for start, new in edits for key, value in leaves(new, start) if not isinstance(value, Scaled | None))
    keys = [set(key) for key in given if _NEVER_SCALED.isdisjoint(key)]
    is_rate = adjustment.volume != 1 and any({"demand", "rate"} <= key for key in keys)
    if is_rate or (adjustment.handle_time != 1 and any(key & _SPEED_KEYS for key in keys)):
        raise InputError(
            f"an earlier change scales all {'demand' if is_rate else 'service times'}, and would scale this new "
            "value too. If that is meant, give the value first. If not, leave one out."
        )


def _settings(data: dict[str, Any], parts: list[str], value: Any) -> Iterator[tuple[list[str], Any]]:
    """Nested keys change only what they name in a section that exists."""
    if value and isinstance(value, dict) and _is_section(data, parts):
        for name, item in value.items():
            yield from _settings(data, [*parts, *name.split(".")], item)
    else:
        yield parts, value


def _is_given(data: dict[str, Any], parts: list[str]) -> bool:
    return any(value is not None for value in values_at(data, parts))


def _is_section(data: dict[str, Any], parts: list[str]) -> bool:
    return parts[-1] in _SHORT_FORMS or any(isinstance(value, dict | list) for value in values_at(data, parts))


def _edits(node: Any, parts: list[str], value: Any, key: Key) -> Iterator[tuple[Key, Any]]:
    """Each place that the rest of a dotted key leads to from `node`, with what it is to hold."""
    if not parts:
        yield key, _new_value(node, value, key)
    elif _is_new_item(node, parts, value, key):
        yield key, [*(node or []), {"name": ".".join(parts)} | value]
    elif node is None:
        if not _removes(value):
            yield key, _nested(parts, _new_value(None, value, (*key, *parts)))
    elif isinstance(node, list):
        for index, rest in items_meant(node, parts):
            yield from _edits(node[index], rest, value, (*key, index))
    elif isinstance(node, dict):
        if key and (rest := within(node, parts)) != parts:
            yield from _edits(node, rest, value, key)
        else:
            yield from _edits(node.get(parts[0]), parts[1:], value, (*key, parts[0]))
    elif form := _SHORT_FORMS.get(str(key[-1])):
        long_form = form.long_form(node)  # type: ignore[operator]
        yield key, long_form
        yield from _edits(long_form, parts, value, key)
    else:
        raise InputError(f"{key_text(key)} is written as one value, {quoted(node)}. Give it a new value as a whole.")


def _is_new_item(node: Any, parts: list[str], value: Any, key: Key) -> bool:
    """Only options and shifts have a cost. A config may have no shifts yet."""
    is_list = isinstance(node, list) or (node is None and key == ("shifts",))
    return is_list and isinstance(value, dict) and "cost" in value and not picked(node or [], parts)


def _new_value(old: Any, value: Any, key: Key) -> Any:
    if key[-1] == "name" or not (factor := _factor(value)):
        if isinstance(value, str) and re.match(r"\s*\+", value) and not {"name", "growth"} & set(key):
            raise InputError(f"{quoted(value)} cannot be added. Write the new value itself, or a change such as +10%.")
        return None if _removes(value) else value
    if old is None:
        guess = closest(str(key[0]), _WHOLE) if len(key) == 1 else None
        mend = f"Did you mean '{guess}'?" if guess else "Check the key, or write the new value itself."
        raise InputError(f"{key_text(key)} has no value to change by {value}. {mend}")
    return _scaled(old, factor)


def _scaled(old: Any, factor: float) -> Any:
    if isinstance(old, str) and old.endswith("%"):
        raise InputError(f"a change to a share such as {old} could mean points or a proportion. Write the new share.")
    if isinstance(old, list):
        return [_scaled(item, factor) for item in old]
    if isinstance(old, dict):
        if old.keys() - {"mean", "p50", "p99", "min", "max"}:
            raise InputError("a percentage changes one duration, rate or cost, and this is a group of keys. Name one.")
        return {name: _scaled(item, factor) for name, item in old.items()}
    return Scaled(old.written, old.factor * factor) if isinstance(old, Scaled) else Scaled(old, factor)


def _factor(value: Any) -> float | None:
    """1.2 for `+20%`, and None for anything that is not a signed percentage."""
    found = isinstance(value, str) and units.SIGNED_PERCENTAGE.fullmatch(value.strip())
    if not found:
        return None
    factor = float(1 + (1 if found[1] == "+" else -1) * units.number(found[2]) / 100)
    if not _LEAST_FACTOR <= factor <= _MOST_FACTOR:
        raise InputError(f"{quoted(value)} is out of range. A change runs from -99% to +10000%.")
    return factor


def _removes(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in ("", "none", "null"))


def _nested(parts: list[str], value: Any) -> Any:
    return {parts[0]: _nested(parts[1:], value)} if parts else value
