"""Two readers: a manager, who has only the workbook, and whoever runs planner, who also needs flags and keys.

A `Text` holds a wording for each. The report's own sentences are `advised`. Warnings and failures arrive as
finished messages, and are put `plainly`.
"""

import re

from planner.reporting.layout import Style, Text
from planner.reporting.setting_words import KEY, setting_name

# Flags, and the other pieces of a command or a config that messages quote.
_SYNTAX = re.compile(r"(?<![\w-])--[a-z]|'starts'|\w\(\.\.\.")
_INSTRUCTION = re.compile(r"(?:^|[,:;] (?:or )?)(?:add|set|give|use|choose|change|name|raise|lower|state)\b", re.I)
# Where in a file something stands.
_PLACES = re.compile(r" \((?:the first\b[^()]*|[^()]*, row \d+|pools\[\d+\])\)|^.*?, (?:line \d+|cell \w+): ")
_FOLDERS = re.compile(r"(?<!\S)\S*[/\\](?=[^\s/\\]+\.(?:csv|tsv|txt|xlsx?|ods)\b)")
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z]|--)")


def advised(text: str, advice: str, style: Style = "body") -> Text:
    """`advice` is for whoever runs planner, and may be empty."""
    return Text(text, style, technical=f"{text} {advice}".strip() if advice else "")


def plainly(message: str, style: Style = "body") -> Text:
    text, whole = " ".join(filter(None, map(_plain_line, message.splitlines()))), " ".join(message.splitlines())
    return Text(text, style, technical=whole if text != whole else "")


def _plain_line(line: str) -> str:
    """Keeps what was found, with keys put into words, and leaves out the mends that name a flag or a key."""
    mend = line.removeprefix("Mend: ")
    sentences = _SENTENCE_END.split(_FOLDERS.sub("", _PLACES.sub("", mend)))
    finding = [sentences.pop(0)] if mend == line else []
    text = " ".join(filter(None, map(_keys_in_words, [*finding, *map(_without_mend, sentences)])))
    return text if mend == line else text[:1].upper() + text[1:]


def _without_mend(sentence: str) -> str:
    def is_mend(text: str) -> bool:
        return bool(_SYNTAX.search(text) or (KEY.search(text) and _INSTRUCTION.search(text)))

    if not is_mend(sentence):
        return sentence
    # What stands before a colon may be a finding of its own.
    opening = sentence.partition(": ")[0]
    return "" if is_mend(opening) else f"{opening}."


def _keys_in_words(sentence: str) -> str:
    def words(found: re.Match[str]) -> str:
        before = sentence[: found.start()]
        article = "" if before.endswith("no ") else "a stated " if "without " in before else "the "
        return (article if before else article.capitalize()) + setting_name(found[0])

    return KEY.sub(words, sentence)
