"""The looks of cells in Excel's old binary format, after Microsoft's specifications MS-CFB and MS-XLS."""

from collections.abc import Iterator
from struct import iter_unpack, unpack_from

from planner.inputs.input_workbook.looks import ERROR, Look, Position, look_of

_FORMULA, _END, _SHEET, _NUMBERS, _STYLE = 0x06, 0x0A, 0x85, 0xBD, 0xE0
_NUMBER, _BOOL_OR_ERROR, _SHORT_NUMBER, _FORMAT, _BEGIN = 0x203, 0x205, 0x27E, 0x41E, 0x809


def xls_looks(content: bytes, sheet: str) -> dict[Position, Look]:
    stream = _workbook_stream(content)
    formats, codes, starts = {}, [], {}
    for kind, data in _records(stream, 0):
        if kind == _FORMAT:
            formats[unpack_from("<H", data)[0]] = _text(data[4:])[:255]
        elif kind == _STYLE:
            codes.append(unpack_from("<H", data, 2)[0])
        elif kind == _SHEET:
            starts[_text(data[7:])] = unpack_from("<I", data)[0]
    by_style, looks = [look_of(code, formats) for code in codes], {}
    for kind, data in _records(stream, starts[sheet]):
        if kind in (_FORMULA, _NUMBER, _SHORT_NUMBER, _BOOL_OR_ERROR):
            row, column, style = unpack_from("<3H", data)
            bad_result = kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff"
            failed = bad_result or (kind == _BOOL_OR_ERROR and data[7])
            looks[row, column] = Look(ERROR) if failed else by_style[style]
        elif kind == _NUMBERS:
            row, first = unpack_from("<2H", data)
            for column, (style, _) in enumerate(iter_unpack("<HI", data[4:-2]), first):
                looks[row, column] = by_style[style]
    return looks


def _text(data: bytes) -> str:
    return data[1:].decode("utf-16-le" if data[0] & 1 else "latin-1", "replace")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of one sheet, or of the book's common part. A chart nests its own within."""
    depth = 0
    while True:
        kind, length = unpack_from("<2H", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _workbook_stream(content: bytes) -> bytes:
    """The file is a small file system of chained sectors."""
    size = 1 << unpack_from("<H", content, 30)[0]
    count = len(content) // size

    def sector(number: int) -> bytes:
        return content[(number + 1) * size : (number + 2) * size]

    def numbers(data: bytes) -> list[int]:
        return [number for (number,) in iter_unpack("<I", data)]

    tables, more = numbers(content[76:512]), unpack_from("<I", content, 68)[0]
    while more < count and len(tables) < count:
        *listed, more = numbers(sector(more))
        tables += listed
    following = numbers(b"".join(sector(number) for number in tables[:count] if number < count))

    def chain(number: int) -> bytes:
        parts: list[bytes] = []
        while number < count and len(parts) < count:
            parts.append(sector(number))
            number = following[number]
        return b"".join(parts)

    entries = iter_unpack("<64s52xI8x", chain(unpack_from("<I", content, 48)[0]))
    return chain(next(first for name, first in entries if name.lower().startswith("workbook\0".encode("utf-16-le"))))
