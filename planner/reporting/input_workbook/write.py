"""A config's data as sheets to fill in."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook

from planner.errors import Key
from planner.inputs.document import key_text, leaves, leaves_by_name
from planner.inputs.fields import Written
from planner.inputs.forms import MODELS, Setting, find_setting
from planner.inputs.input_workbook import marks
from planner.inputs.input_workbook.marks import LISTS, PARENTS, SCENARIO, SEPARATOR, SETTING, THIS_WORKBOOK, tag
from planner.inputs.starters import SAMPLE_FOLDER, SAMPLES, sample_rows
from planner.reporting.input_workbook.contents import Groups, ListSheet, contents
from planner.reporting.input_workbook.page import Page, cell_text

_SPARE_ROWS, _SPARE_SETTINGS = 12, 5
_PRICE_LIST: Key = ("servers", "options")
_SCENARIO_KEYS = {
    "staff": "demand,handle_time,sla.service_level,shrinkage,demand.patience,sla.max_utilization",
    "design": "demand,service_time,sla.service_level,sla.response_time,sla.max_utilization,servers.spare",
}


def write_input_workbook(path: Path, data: dict[str, Any], command: str, *, everything: bool = False) -> None:
    """`everything` adds the lists that `data` does not use. A sample file that it names becomes a sheet."""
    writer = _Writer(data, command)
    groups, lists = contents(data, command, everything=everything)
    # The settings come first, but are written last: they take whatever no table has a cell for.
    settings = writer.page("Settings", [30, 24, 80, 28])
    writer.add_samples()
    for sheet in lists:
        writer.add_list(sheet)
    writer.add_scenarios(data.get("scenarios") or [])
    writer.add_settings(settings, groups)
    writer.book.save(path)


class _Writer:
    def __init__(self, data: dict[str, Any], command: str) -> None:
        self.book, self._command = Workbook(), command
        self.book.remove(self.book.active)
        self.book.properties.creator = "planner"
        self._models = MODELS[command][-1:] if "pools" in data else MODELS[command][:1]
        self._left = {key: value for key, value in leaves(data, ()) if value is not None and key[0] != "scenarios"}
        if _PRICE_LIST in self._left:
            self._left[(*_PRICE_LIST, "file")] = self._left.pop(_PRICE_LIST)
        self._names: dict[str, dict[Key, Any]] = {}  # of each table's rows
        self._name_ranges: dict[str, str] = {}
        self._own_sheets: dict[Key, str] = {}

    def page(self, name: str, widths: Sequence[float]) -> Page:
        page = Page(self.book, name, widths)
        page.sheet.sheet_view.showGridLines = False
        return page

    def add_samples(self) -> None:
        names = {("demand", "file"): marks.CALLS if self._command == "staff" else marks.TRAFFIC}
        for key, name in (names | {(*_PRICE_LIST, "file"): marks.PRICES}).items():
            if (sample := str(self._left.get(key)).removeprefix(SAMPLE_FOLDER)) not in SAMPLES:
                continue
            self._left[key], self._own_sheets[key] = THIS_WORKBOOK, name
            header, *rows = sample_rows(sample)
            page = Page(self.book, name, [max(len(str(title)) + 5, 20) for title in header])
            page.line("Made-up figures. Clear the whole sheet, then paste your own as they are.", "heading")
            page.next_row()
            for row in (header, *rows):
                page.next_row()
                for column, value in enumerate(row, 1):
                    page.put(column, value, "header" if row is header else "body")

    def add_list(self, sheet: ListSheet) -> None:
        table, own = sheet.table, tuple(LISTS[sheet.table].split("."))
        parent = PARENTS[table] if sheet.columns[0] == PARENTS.get(table) else None
        within: Key = (LISTS[parent], 0, *own) if parent else own
        settings = {key: self._setting((*within, 0, *key.split("."))) for key in sheet.columns if key != parent}
        widths = [max(19 if len(sheet.columns) > 3 else 30, len(tag(table, key)) * 0.75 + 2) for key in sheet.columns]
        page = self._titled(self.page(sheet.name, widths), sheet.name, sheet.intro)
        for column, key in enumerate(sheet.columns, 1):
            label, words = key.capitalize(), f"The {parent} that this row belongs to."
            if key in settings:
                label, words = settings[key].label, _explanation(settings[key])
            page.header(column, [(label, "header"), (words, "brief"), (tag(table, key), "code")])
        owners = self._names[parent] if parent else {(): None}
        items = [(name, item) for owner, name in owners.items() for item in self._items((*owner, *own))]
        self._names[table] = {item: self._left.get((*item, "name")) for _, item in items}
        self._name_ranges[table] = f"'{sheet.name}'!$A${page.row + 1}:$A${page.row + len(items) + _SPARE_ROWS}"
        for owner, item in [*items, *[(None, None)] * _SPARE_ROWS]:
            page.next_row()
            for column, key in enumerate(sheet.columns, 1):
                if key == parent:
                    page.input(column, None, owner)
                    page.offer(column, self._name_ranges[key], only=False)
                else:
                    page.input(column, settings[key].form.single, item and self._take((*item, *key.split("."))))

    def add_scenarios(self, scenarios: list[dict[str, Any]]) -> None:
        intro = "Optional: variations to compare side by side. Rows with the same name make one scenario."
        page = self._titled(self.page("Scenarios", [30, 42, 42]), "Scenarios", intro)
        time = "handle_time" if self._command == "staff" else "service_time"
        headers = {
            "name": ("Scenario", "A name of your own. Example: Busy season"),
            "setting": ("Setting", f"demand, {time}, or any key from the sheet Settings. Example: demand"),
            "value": ("New value", "A value, a change with its sign, or none to remove the setting. Example: +20%"),
        }
        for column, (key, (label, words)) in enumerate(headers.items(), 1):
            page.header(column, [(label, "header"), (words, "brief"), (tag(SCENARIO, key), "code")])
        rows = [(each["name"], *change) for each in scenarios for change in leaves_by_name(each) if change[0] != "name"]
        for row in [*rows, *[(None,) * 3] * _SPARE_ROWS]:
            page.next_row()
            for column, value in enumerate(row, 1):
                page.input(column, None, value)
            page.offer(2, f'"{_SCENARIO_KEYS[self._command]}"', only=False)

    def add_settings(self, page: Page, groups: Groups) -> None:
        self._titled(
            page,
            "Settings for a staffing plan" if self._command == "staff" else "Settings for a design",
            "Replace the made-up figures in the yellow cells, here and on the other sheets. Leave empty what you do "
            "not need.",
            "Write times and costs with their unit: 20s, 4min30s, 8h, 22/h. "
            f"Where several are allowed, put {SEPARATOR} between them.",
            f"Save, then run: planner {self._command} THIS-FILE.xlsx -o plan.xlsx",
        )
        headers = {"label": "Setting", "value": "Your value", "help": "What it means", "key": "Key"}
        for column, (key, label) in enumerate(headers.items(), 1):
            # Here too, since the line above may be deleted.
            stamp = [(marks.stamp(self._command), "code")] if key == "help" else []
            page.header(column, [(label, "header"), *stamp, (tag(SETTING, key), "code")])
        for title, keys in groups.items():
            page.heading(title)
            for parts in (tuple(key.split(".")) for key in keys):
                self._add_setting(page, parts, self._take(parts))
        page.heading("More settings")
        for other, value in self._left.items():
            self._add_setting(page, other, value)
        for spare in range(_SPARE_SETTINGS):
            page.next_row()
            page.text(1, "", "body")
            page.input(2, None)
            page.text(
                3, "" if spare else "Any other setting: write its key on the right, its value on the left.", "help"
            )
            page.input(4, None)

    def _add_setting(self, page: Page, key: Key, value: Any) -> None:
        setting = find_setting(self._models, key)
        words = _explanation(setting) if setting else ""
        if key in self._own_sheets:
            words = f'"{THIS_WORKBOOK}" means the sheet {self._own_sheets[key]}. Or give {words[0].lower()}{words[1:]}'
        written: Written | None = setting.form.single if setting else None
        page.next_row()
        page.text(1, setting.label if setting else "", "body")
        page.input(2, written, value)
        page.text(3, words, "help")
        page.text(4, key_text(key), "code")

    def _titled(self, page: Page, title: str, *lines: str) -> Page:
        """Leaves the page at the row of its headers."""
        page.line(title, "title")
        for line in lines:
            page.line(line)
        page.line(marks.stamp(self._command), "code")
        page.next_row()
        page.next_row()
        return page

    def _setting(self, key: Key) -> Setting:
        setting = find_setting(self._models, key)
        assert setting, key
        return setting

    def _items(self, key: Key) -> list[Key]:
        starts = (leaf[: len(key) + 1] for leaf in self._left if leaf[: len(key)] == key and leaf != key)
        return [item for item in dict.fromkeys(starts) if isinstance(item[-1], int)]

    def _take(self, key: Key) -> Any:
        """A value, or a list of them that fits in one cell."""
        items = self._items(key)
        if items and all(item in self._left and SEPARATOR not in str(self._left[item]) for item in items):
            return [self._left.pop(item) for item in items]
        return self._left.pop(key, None)


def _explanation(setting: Setting) -> str:
    is_switch = isinstance(setting.example, bool)
    default = "" if setting.default is None else f" If empty: {cell_text(setting.default)}."
    return f"{setting.meaning}{default}{'' if is_switch else f' Example: {cell_text(setting.example)}'}"
