"""The ways in which each key may be written, worked out from the config models."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from planner.inputs.design_config import DesignConfig
from planner.inputs.fields import AtMost, OneOf, Positive, Section, Written, one_or_more
from planner.inputs.fleet_config import FleetConfig
from planner.inputs.staff_config import StaffConfig

# `design` takes the second form where a config has `pools`.
MODELS: dict[str, tuple[type[Section], ...]] = {"design": (DesignConfig, FleetConfig), "staff": (StaffConfig,)}


@dataclass(frozen=True)
class Group:
    model: type[Section]
    refused: frozenset[str] = frozenset()  # by a section above


@dataclass(frozen=True)
class Form:
    """A value may be any of these that is given."""

    single: Written | None = None
    groups: tuple[Group, ...] = ()
    item: "Form | None" = None  # of a list
    may_be_empty: bool = True  # the list
    above_zero: bool = False
    most: int | None = None


@dataclass(frozen=True)
class Setting:
    label: str
    meaning: str
    example: Any
    default: Any  # as it would be written, or None
    is_required: bool
    needs_file: bool
    form: Form


@cache
def settings_of(group: Group) -> dict[str, Setting]:
    """By the key as it is written."""
    model = group.model
    refused, fields = group.refused | set(model.refused), dict(model.model_fields)
    if model.beside_file and "file" not in refused:
        fields |= {name: field for name, field in model.beside_file.model_fields.items() if name not in fields}
    settings = {}
    for name, field in fields.items():
        if (key := field.alias or name) in refused:
            continue
        below = frozenset(path.removeprefix(f"{key}.") for path in refused if path.startswith(f"{key}."))
        extra = field.json_schema_extra
        settings[key] = Setting(
            label=field.title or "",
            meaning=field.description or "",
            example=field.examples[0] if field.examples else None,
            default=extra["default"] if isinstance(extra, dict) else None,
            is_required=field.is_required(),
            needs_file=name not in model.model_fields,
            form=_form(field.annotation, field.metadata, below),
        )
    return settings


def find_setting(models: Sequence[type[Section]], key: Iterable[str | int]) -> Setting | None:
    """An item of a list may be given by its index, by its name or not at all."""
    form, setting = Form(groups=tuple(map(Group, models))), None
    for part in key:
        known = (settings_of(group).get(str(part)) for group in form.groups)
        if found := next(filter(None, known), None):
            form, setting = found.form, found
        elif not (setting and form.item):
            return None
        elif isinstance(part, int):
            setting = replace(setting, form=form.item)
        else:
            setting = replace(setting, form=Form())
    return setting


def _form(annotation: Any, marks: Sequence[Any], refused: frozenset[str]) -> Form:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _form(arguments[0], [*arguments[1:], *marks], refused)
    checks = [getattr(mark, "func", None) for mark in marks]
    written = [Written("choice", check.choices) for check in checks if isinstance(check, OneOf)]
    if written := [*written, *(mark for mark in marks if isinstance(mark, Written))]:
        most = next((check.limit for check in checks if isinstance(check, AtMost)), None)
        return Form(written[-1], above_zero=Positive in marks, most=most)
    if origin in (Union, UnionType):
        first, *others = (_form(each, marks, refused) for each in arguments if each is not type(None))
        for other in others:
            first = replace(first, single=first.single or other.single, groups=first.groups + other.groups)
        return first
    if origin in (list, tuple):
        # One item may stand for a list of one.
        item = _form(arguments[0], (), refused)
        return replace(item, item=item, may_be_empty=one_or_more not in checks)
    if annotation is bool:
        return Form(Written("yes_no", ("yes", "no")))
    return Form(annotation.short_form, (Group(annotation, refused),))
