"""Runs a pydantic schema and turns its first complaint into one plain message."""

from typing import Any, TypeVar

from pydantic import ValidationError

from planner.errors import InputError, Key, about, quoted
from planner.inputs.fields import Section
from planner.inputs.units import Units, unit_name

Model = TypeVar("Model", bound=Section)


def validated(model: type[Model], data: dict[str, Any], units: Units) -> Model:
    try:
        return model.model_validate(data, context=units)
    except ValidationError as failure:
        errors = failure.errors()
    # A mistyped or misplaced key also makes a required one go missing; the first is the cause.
    error = next((error for error in errors if error["type"] != "missing"), errors[0])
    key = _as_written(error["loc"], data)
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        raise type(cause)(str(cause), key=(*key, *cause._key) or ("config",))
    value = quoted(error["input"])
    message = {
        "missing": "this key is missing. Add it; `planner init` writes a starter that shows how.",
        "model_type": f"expected keys below it, found {value}. Check the indentation and the space after colons.",
        "list_type": f"expected a list, found {value}. Start each item with '- '.",
        **dict.fromkeys(("bool_parsing", "bool_type"), f"{value} is neither yes nor no. Write true or false."),
        "too_long": f"the list is longer than the limit of {error.get('ctx', {}).get('max_length')}. Shorten it.",
    }.get(error["type"], f"{value} does not fit. {error['msg']}.")
    raise InputError(message, key=key)


def validated_config(
    model: type[Model],
    data: dict[str, Any],
    *,
    result_unit: str | None = None,
    bare_mend: str = Units.bare_mend,
) -> Model:
    """A whole config, with its quantities in `result_unit`, or else in its own `time_unit`."""
    unit, currency = _declared_time_unit(data), data.get("currency")
    units = Units(
        result_unit or unit or "hour",
        unit,
        currency.strip() if isinstance(currency, str) else None,
        bare_mend,
    )
    config = validated(model, data, units)
    return config if currency else config.model_copy(update={"currency": units.currency_seen})


def _declared_time_unit(data: dict[str, Any]) -> str | None:
    """Read ahead of the rest, which is converted as it is validated."""
    with about("time_unit"):
        return None if data.get("time_unit") is None else unit_name(data["time_unit"])


def _as_written(location: Key, data: Any) -> Key:
    """Drops the list or mapping that the schema wrapped a single value in."""
    key: list[str | int] = []
    for part in location:
        if isinstance(part, int) and not isinstance(data, list):
            continue
        if data is not None and not isinstance(data, list if isinstance(part, int) else dict):
            break
        key.append(part)
        data = data[int(part)] if isinstance(data, list) else (data or {}).get(part)
    return tuple(key)
