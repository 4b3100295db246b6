"""The JSON Schema of configs as they are written.

It checks keys and shapes. Ranges, units and which keys go together are left to the models, so the patterns are loose.
"""

import re
from collections.abc import Iterable
from typing import Any

from planner.inputs.fields import LONGEST_LIST, Kind, Written
from planner.inputs.forms import MODELS, Form, Group, Setting, settings_of
from planner.inputs.scenarios import MOST_SCENARIOS
from planner.inputs.units import SPELLINGS

Json = dict[str, Any]
COMMANDS = tuple(MODELS)

_NUMBER = r"[-+]?[.,]?\d[\d.,'’_\s]*([eE][-+]?\d+)?"
_CURRENCY = r"([A-Z]{0,2}\$|[€£¥₹]|[A-Z]{3})?"
_PER = r"(/|\s([pP][eE][rR]|[aA][nN]?|[eE][vV][eE][rR][yY])\s)"
_AMOUNT = {"type": "number", "minimum": 0}
_ANY_SCALAR = {"type": ["string", "number", "boolean"], "minLength": 1}


def _text(pattern: str) -> Json:
    return {"type": "string", "pattern": rf"^\s*({pattern})\s*$"}


def _any_case(words: Iterable[str]) -> Json:
    """JSON Schema's patterns have no flags."""
    return _text(re.sub("[a-zA-Z]", lambda letter: f"[{letter[0].lower()}{letter[0].upper()}]", "|".join(words)))


_CHANGES = {"type": "object", "minProperties": 1}
_SCENARIO = {
    "type": "object",
    "required": ["name"],
    "minProperties": 2,
    "properties": {
        "name": {"description": "A name of your own.", "examples": ["Busy season"], **_ANY_SCALAR},
        "demand": {"description": "Changes all demand by a signed percentage.", "examples": ["+20%"]},
        "handle_time": {"description": "Changes all handle times by a signed percentage.", "examples": ["-10%"]},
        "service_time": {"description": "The same as handle_time.", "examples": ["-10%"]},
    },
    "additionalProperties": {"description": "A dotted key with its new value, a signed percentage, or none."},
}
# Beside these, a kind takes the choices that its field lists.
_KINDS: dict[Kind, list[Json]] = {
    "text": [_ANY_SCALAR],
    "path": [_text(r"\S.*")],
    "yes_no": [{"type": "boolean"}, {"enum": [0, 1]}, _any_case(("true|false|yes|no|on|off|t|f|y|n|0|1",))],
    "number": [_AMOUNT, _text(_NUMBER)],
    "whole": [{"type": "integer", "minimum": 0}, _text(_NUMBER)],
    "share": [{**_AMOUNT, "maximum": 1}, _text(rf"{_NUMBER}\s*%|\+?0?[.,]\d+([eE]-\d+)?|[01]([.,]0*)?|\d+[eE]-\d+")],
    "duration": [_AMOUNT, _text(r"\+?[.,]?\d[^:/%]*|\d+:\d\d:\d\d(\.\d+)?")],
    "rate": [_AMOUNT, _text(rf"{_NUMBER}|\+?[.,]?\d.*({_PER}.+|[pP][sSmM])")],
    "cost_rate": [_AMOUNT, _text(rf"{_NUMBER}|{_CURRENCY}\s*\+?[.,]?\d.*{_PER}.+")],
    "money": [_AMOUNT, _text(rf"{_CURRENCY}\s*{_NUMBER}\s*{_CURRENCY}")],
    "clock": [_text(r"\d\d?([:.hH]\d\d(:\d\d)?(\s*[apAP]\.?[mM]\.?)?|\s*[apAP]\.?[mM]\.?)")],
    "date": [_text(r"\d{4}-?[\dW].*")],
    "formula": [{"type": ["string", "number"]}],
    "percentile": [_text(r"[\d.,]+\s*%?\s*(/|in |within )\s*\d.*")],
    "growth": [_text(r".*\d\s*%\s*(/|per |an? )\s*\w+")],
    "bandwidth": [_text(r"[\d.,].*(ps|/\s*s(ec)?)")],
    "size": [_text(r"[\d.,].*[bB][a-zA-Z]*")],
    "days": [{"type": "string"}, {"type": "array", "items": {"type": "string"}, "minItems": 1}],
    "hours": [_text(r".*\d.*"), {"type": ["array", "object"]}],
    "volume_kind": [_any_case(("counts?|counter|cumulative|running.total|(rate.?)?(per.|/).+",))],
    "time_unit": [_any_case(rf"{spelling}\.?" for spelling in (*SPELLINGS, "µs"))],
    "scenarios": [
        {"type": "array", "items": _SCENARIO, "maxItems": MOST_SCENARIOS},
        _SCENARIO,
        {"type": "object", "additionalProperties": _CHANGES, "maxProperties": MOST_SCENARIOS},
    ],
}


_POINTER = {
    "type": "string",
    "title": "Schema",
    "description": "Where an editor finds this schema.",
    "examples": ["planner.schema.json"],
}


def config_schema(command: str | None = None) -> Json:
    """For one command's configs, or for any."""
    builder = _Builder()
    models = [model for name in COMMANDS if command in (None, name) for model in MODELS[name]]
    configs = [builder.group(Group(model)) for model in models]
    for config in configs:
        builder.definitions[config["$ref"].rpartition("/")[2]]["properties"]["$schema"] = _POINTER
    return {
        # The draft that editors know best.
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": f"A config for planner {command or ' or '.join(COMMANDS)}",
        "anyOf": configs,
        "definitions": builder.definitions,
    }


class _Builder:
    def __init__(self) -> None:
        self.definitions: dict[str, Json] = {}
        self._names: dict[Group, str] = {}

    def group(self, group: Group) -> Json:
        if group not in self._names:
            earlier = sum(other.model is group.model for other in self._names)
            self._names[group] = f"{group.model.__name__}{earlier + 1 if earlier else ''}"
            settings = settings_of(group)
            schema = {
                "type": "object",
                "properties": {key: self._setting(setting) for key, setting in settings.items()},
                "required": [key for key, setting in settings.items() if setting.is_required],
                "dependencies": {key: ["file"] for key, setting in settings.items() if setting.needs_file},
            }
            kept = {word: value for word, value in schema.items() if value}
            self.definitions[self._names[group]] = {**kept, "additionalProperties": False}
        return _reference(self._names[group])

    def _setting(self, setting: Setting) -> Json:
        schema = {"title": setting.label, "description": setting.meaning, "examples": [setting.example]}
        if setting.default is not None:
            schema["default"] = setting.default
        # A key left empty counts as not given.
        return schema | self._form(setting.form, *([] if setting.is_required else [{"type": "null"}]))

    def _form(self, form: Form, *others: Json) -> Json:
        ways = [*(self._single(form.single) if form.single else []), *map(self.group, form.groups)]
        if form.item:
            size = {"minItems": int(not form.may_be_empty), "maxItems": LONGEST_LIST}
            ways.append({"type": "array", "items": self._form(form.item), **size})
        bounds = {"exclusiveMinimum": 0 if form.above_zero else None, "maximum": form.most}
        return {"anyOf": [*ways, *others], **{word: bound for word, bound in bounds.items() if bound is not None}}

    def _single(self, written: Written) -> list[Json]:
        offered = [{"enum": list(written.choices)}] if written.choices and written.kind != "yes_no" else []
        if written.kind == "choice":
            return [*offered, _any_case(written.choices + written.synonyms)]
        self.definitions[written.kind] = {"anyOf": _KINDS[written.kind]}
        return [*offered, _reference(written.kind)]


def _reference(name: str) -> Json:
    return {"$ref": f"#/definitions/{name}"}
