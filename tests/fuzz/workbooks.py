"""Workbooks written as raw XML, in shapes and sizes that no library would write. `benchmarks/limits.py` shares them."""

import io
import struct
import zipfile
from pathlib import Path

SAMPLES = Path(__file__).parents[1] / "inputs/demand/files"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_LINKS = '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{}</Relationships>'
_MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'


def packed(parts):
    """A zip archive. A part is bytes, text, or pieces of text that are never all in memory."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, pieces in parts.items():
            with archive.open(name, "w") as part:
                for piece in [pieces] if isinstance(pieces, str | bytes) else pieces:
                    part.write(piece.encode() if isinstance(piece, str) else piece)
    return content.getvalue()


def _between(start, pieces, end):
    yield start
    yield from pieces
    yield end


def xlsx(rows, *, strings=(), sheets=1):
    """Every sheet has the same `rows`. `strings` are the `<si>` elements that cells share."""
    names = "".join(f'<sheet name="Q{n}" sheetId="{n + 1}" r:id="r{n}"/>' for n in range(sheets))
    link = '<Relationship Id="r{}" Type="' + _RELATIONS + '/{}" Target="{}"/>'
    links = "".join(link.format(n, "worksheet", f"worksheets/sheet{n}.xml") for n in range(sheets))
    start, end = f"<worksheet {_MAIN}><sheetData>", "</sheetData></worksheet>"
    return packed(
        {
            "_rels/.rels": _LINKS.format(link.format(0, "officeDocument", "xl/workbook.xml")),
            "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><sheets>{names}</sheets></workbook>',
            "xl/_rels/workbook.xml.rels": _LINKS.format(links),
            "xl/sharedStrings.xml": _between(f"<sst {_MAIN}>", strings, "</sst>"),
            **{f"xl/worksheets/sheet{n}.xml": _between(start, rows, end) for n in range(sheets)},
        }
    )


def xlsx_row(*values):
    cells = (
        f'<c t="inlineStr"><is><t>{value}</t></is></c>' if isinstance(value, str) else f"<c><v>{value}</v></c>"
        for value in values
    )
    return f"<row>{''.join(cells)}</row>"


def xlsx_reaching(address, sheets=1):
    return xlsx([xlsx_row(1), f'<row><c r="{address}"><v>1</v></c></row>'], sheets=sheets)


def xlsx_sharing(text, rows):
    return xlsx(['<row><c t="s"><v>0</v></c></row>' * rows], strings=[f"<si><t>{text}</t></si>"])


def ods(rows, *, sheets=1):
    def tables():
        for number in range(sheets):
            yield from _between(f'<table:table table:name="Q{number}">', rows, "</table:table>")

    start = "<office:document-content><office:body><office:spreadsheet>"
    return packed(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": _between(start, tables(), "</office:spreadsheet></office:body></office:document-content>"),
        }
    )


def ods_block(rows, columns, text="x"):
    """One cell, repeated down and across. It is empty without a text."""
    kind, content = (' office:value-type="string"', f"<text:p>{text}</text:p>") if text else ("", "")
    return (
        f'<table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}"{kind}>{content}</table:table-cell>'
        "</table:table-row>"
    )


def xls_reaching(row, column):
    """The sample, with its last text cell moved. Both count from 0."""
    content = bytearray((SAMPLES / "date-given-once.xls").read_bytes())
    struct.pack_into("<HH", content, content.rindex(b"\xfd\x00\x0a\x00") + 4, row, column)
    return bytes(content)


def claiming(content, part, size):
    """The archive with a false unpacked size for one part in its directory."""
    forged = bytearray(content)
    struct.pack_into("<I", forged, content.rindex(part.encode()) - 22, size)
    return bytes(forged)
