"""Users' files as bytes and as text. The one place that opens and decodes them."""

import codecs
import os
import re
from pathlib import Path

from planner.errors import InputError, closest, quoted

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Those that Windows, macOS and Excel write. All keep digits and separators as in ASCII.
_CODE_PAGES = ["gb18030", "big5", "cp932", "cp949", "cp874", "mac_roman", *(f"cp{page}" for page in range(1250, 1258))]
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_STRAYS_AS_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
_NOT_ASCII = re.compile(r"[^\0-\x7f]")
# Other code pages also read as Windows-1252, but give letters that the five languages of the headers lack.
_NOT_WESTERN = re.compile(
    r"[^\0-\x7fáàâãäçéèêëíîïñóôõöúùûüßœÁÀÂÃÄÇÉÊÍÑÓÔÕÖÚÜØ€£°ºªµ×–—‘’“”«»®™©\xa0]|(?<=\w)£|£(?=[A-Za-z])"
)
_CELL_END = r'[,;|\t\r\n"<>]'


def read_bytes(path: Path, *, most_megabytes: int, shown: str | None = None) -> bytes:
    """Messages call the file `shown`, where the user typed less than the whole path."""
    limit, name = most_megabytes * 1_000_000, Path(shown or path)
    try:
        if path.is_dir():
            raise InputError(f"{name} is a folder. Name a file inside it.")
        with open(path, "rb", opener=_open_without_waiting) as stream:
            content = stream.read(limit + 1)
        if not content and path.is_fifo():
            raise InputError(f"{name} is a pipe that nothing was written to. Save the data to a file and name that.")
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{name}: no such file. {_missing_file_mend(path, name)}") from None
    except OSError as error:
        raise InputError(
            f"{name} cannot be read ({error.strerror}). Close it in other programs and check its permissions."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{quoted(str(name))} holds a character that no file name can have. Retype it.") from None
    if len(content) > limit:
        raise InputError(f"{name} is larger than the limit of {most_megabytes} MB. Split or shorten it.")
    return content


def _open_without_waiting(path: str, flags: int) -> int:
    """A named pipe that nobody writes to would keep a plain `open` waiting for ever."""
    if not hasattr(os, "O_NONBLOCK"):
        return os.open(path, flags)
    descriptor = os.open(path, flags | os.O_NONBLOCK)
    os.set_blocking(descriptor, True)
    return descriptor


def decode(content: bytes, path: Path, *, may_guess: bool = True) -> str:
    return decode_with_doubt(content, path, may_guess=may_guess)[0]


def decode_with_doubt(content: bytes, path: Path, *, may_guess: bool = True) -> tuple[str, str]:
    """The text of a file in any usual encoding, with plain newlines; and a warning if names may be garbled."""
    try:
        encoding = _encoding(content)
        if not may_guess and not encoding.startswith(("utf", "cp1252")):
            raise InputError(f"{path} is in a code page that cannot be told for sure. Save it as UTF-8.")
        text = content.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError:
        text = "\0"
    if not text.isascii() and _STRAY_BYTE.search(text):
        text = text.translate(_STRAYS_AS_WESTERN)
    text = text.rstrip("\x1a").lstrip("\ufeff")
    if "\0" in text:
        raise InputError(f"{path} is not readable text. Save it as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n"), _doubt(text, encoding, path)


def _doubt(text: str, encoding: str, path: Path) -> str:
    suspect = _NOT_WESTERN if encoding == "cp1252" else _NOT_ASCII
    if encoding.startswith("utf") or not (found := suspect.search(text)):
        return ""
    before = re.split(_CELL_END, text[max(found.start() - 20, 0) : found.start()])[-1]
    after = re.split(_CELL_END, text[found.start() : found.start() + 20])[0]
    return (
        f"{path} is not UTF-8, and its code page is guessed to be {encoding}. If names such as "
        f"{quoted(before + after)} look wrong, save the file as UTF-8."
    )


def _encoding(content: bytes) -> str:
    for mark, name in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return name
    head = content[:4096]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # UTF-8 into which a few bytes of Windows-1252 were pasted is still UTF-8.
        text = content[:1_000_000].decode("utf-8", "surrogateescape")
        strays = len(_STRAY_BYTE.findall(text))
        if len(_NOT_ASCII.findall(text)) - strays < 3 * strays:
            return _code_page(content)
    return "utf-8"


def _code_page(content: bytes) -> str:
    # Guessing is unreliable on a few accents among digits, and those files are nearly all Windows-1252.
    sample = b"\n".join(line for line in content[:200_000].splitlines() if not line.isascii())
    western = sample.decode("cp1252", errors="replace")
    runs_of_accents = any(not any(map(str.isascii, western[i : i + 3])) for i in range(len(western) - 2))
    if "\ufffd" not in western and not runs_of_accents:
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return guess.encoding if guess else "latin-1"


def _missing_file_mend(path: Path, name: Path) -> str:
    try:
        guess = closest(path.name, (other.name for other in path.parent.iterdir()))
    except OSError:
        guess = None
    return f"Did you mean {name.parent / guess}?" if guess else "Check the name and the folder."


def path_from(folder: Path, name: str) -> Path:
    """Where a path in a config or a flag leads. No shell has expanded its `~`."""
    return Path.home() / name[2:] if name.startswith(("~/", "~\\")) else folder / name
