"""What the outcomes in a log say: who was served, who gave up, and which words the reader does not know."""

import re
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.errors import quoted
from planner.inputs.demand.source import Source
from planner.inputs.demand.vocabulary import any_word
from planner.inputs.tables.column import Column, Mask, as_text
from planner.inputs.tables.words import folded
from planner.wording import counted, first_few


class Kind(IntEnum):
    """Where columns disagree about a row, the highest counts."""

    UNKNOWN = 0
    HANDLED = 1
    UNSERVED = 2  # reached no agent, but not by the caller's choice
    GAVE_UP = 3
    SELF_SERVED = 4
    NO_CALL = 5


_NOT = r"\b(?:(?:not|no|never|nicht|non|pas|nao|sin|sem|sans|ohne|keine?) |un|in(?=c))"
_ANSWERED = any_word(
    "answer(?:ed)? handled served serviced accepted connected picked_up atendid[ao]s? contestad[ao]s? "
    "respondid[ao]s? respuesta resposta atendimento angenommen beantwortet bearbeitet verbunden antwort "
    "repondue?s? reponse traitee?s? decrochee?s?"
)
_DONE = any_word(
    "agent agente complete* completad[ao] concluid[ao] finalizad[ao] terminee? abouti ok success* succeeded done "
    "finished erfolgreich abgeschlossen erledigt exito* sucesso succes"
)
_ABANDONED = any_word("aban* abgebrochen")
_HUNG_UP = any_word("hang hang_?up hung_?up aufgelegt colg(?:o|ad[ao]) deslig(?:ou|ad[ao]) raccroche")
_BY_AGENT = re.compile(f"{any_word('agente? mitarbeiter')}.*{_HUNG_UP}|{_HUNG_UP}.*{any_word('agente? mitarbeiter')}")
_CALLER = any_word("caller customer client cliente llamante anrufer kunde appelant")
_CALLER_HUNG_UP = re.compile(f"^{_HUNG_UP}$|{_CALLER}.*{_HUNG_UP}|{_HUNG_UP}.*{_CALLER}")
# The first pattern that an outcome fits gives its kind.
_RULES = [
    (kind, re.compile(pattern))
    for kind, pattern in (
        (Kind.NO_CALL, any_word("phantom* ghost test fantasma fantome")),
        (Kind.SELF_SERVED, any_word("self_?serv* contained (?:in|en|na)_(?:ivr|ura) autoservicio") + "|^(ivr|ura)$"),
        (Kind.HANDLED, _NOT + _ABANDONED[2:]),
        (
            Kind.GAVE_UP,
            any_word("missed lost noanswer gave_up reneged perdid[ao]s? desist* aufleger verpasst verloren perdue?s?")
            + f"|{any_word('manquee?s?')}|{_ABANDONED}|{_NOT}{_ANSWERED[2:]}"
            + f"|{_HUNG_UP} {any_word('in_queue while before waiting')}",
        ),
        (
            Kind.UNSERVED,
            any_word(
                "voice_?mail vm mailbox answering_machine anrufbeantworter buzon correio_de_voz caixa_postal "
                "messagerie repondeur busy besetzt ocupad[ao] occupe blocked rejected declined refused abgewiesen "
                "abgelehnt rechazad[ao] rejeitad[ao] recusad[ao] rejete refuse overflow* uberlauf desbord* "
                "transbord* debord* dissua* time_?out timed_out exitwith* exitempty failed congestion dropped "
                "cancel* after_hours out_of_hours"
            )
            + f"|{_NOT}(?:agents?|agentes?|mitarbeiter|{_DONE[2:]})",
        ),
        (
            Kind.HANDLED,
            f"{_ANSWERED}|{_DONE}|{any_word('resolved resuelt[ao] resolvid[ao] resolu transfer* weitergeleitet')}"
            r"|^[1-5]\d\d\b",
        ),
    )
]
# As folded, 1.0 is `1 0`.
_YES = re.compile("^(1|1 0+|y|yes|t|true|si|sim|ja|oui|wahr|vrai|verdadero|verdadeiro)$")
_NO = re.compile("^(0|0 0+|n|no|f|false|nao|nein|non|falsch|faux|falso)$")


@dataclass(frozen=True)
class Outcomes:
    source: Source
    columns: list[Column]
    kinds: NDArray[np.int8]  # of each row

    def are(self, kind: Kind) -> Mask:
        return self.kinds == kind

    def served(self, rows: Mask, topic: str, *, are_calls: bool) -> Mask:
        """Those of the rows whose durations are a server's work. The account lists their outcomes.

        A request that fails or times out has still used its time, but a call that reaches no agent has not.
        """
        served = rows & (self.kinds <= (Kind.HANDLED if are_calls else Kind.UNSERVED))
        if not self.columns:
            return served
        unknown = rows & self.are(Kind.UNKNOWN)
        leaves_out = are_calls and (rows & self.are(Kind.HANDLED)).any()
        if leaves_out:
            served &= ~unknown
        if unknown.any():
            effect = (
                "They count as demand, but their durations are left out. If they were served, rename them 'answered'."
                if leaves_out
                else "They count as served. If they were not, rename them 'abandoned'."
            )
            self.source.notes.warn(
                f"{self.source.place}: the outcome is not a known one in {counted(unknown.sum(), 'row')}, where "
                f"{self._listed(unknown)}. {effect}"
            )
        for marked, verb in ((served, "served"), (rows & ~served, "not served")):
            if marked.any():
                self.source.notes.tell(topic, f"{verb} where {self._listed(marked)}")
        return served

    def _listed(self, rows: Mask) -> str:
        lists = []
        for column in self.columns:
            codes, values = column.distinct
            sizes = np.bincount(codes[rows], minlength=len(values))
            texts = (as_text(values[code]) for code in np.argsort(-sizes, kind="stable") if sizes[code])
            names = [text if text.isdecimal() else quoted(text) if text else "blank" for text in texts]
            lists.append(f"{column.label} is {first_few(names, 8)}")
        return " and ".join(lists)


def read_outcomes(source: Source, rows: Mask) -> tuple[Outcomes, Mask]:
    """Also gives the rows without those that asked for no agent."""
    columns = source.named("outcome") or source.having("outcome")
    kinds = np.zeros(len(rows), dtype=np.int8)
    no_demand = {Kind.NO_CALL: f"no real {source.terms.call}", Kind.SELF_SERVED: "ended in the voice menu"}
    for column in columns:
        own = _kinds(column)
        for kind, what in no_demand.items():
            marked = rows & (own == kind)
            source.notes.leave_out(f"that {column.label} marks as {what}", source.place, column.rows[marked])
            rows = rows & ~marked
        kinds = np.maximum(kinds, own)
    answers = (("abandoned", _YES, Kind.GAVE_UP), ("handled", _NO, Kind.GAVE_UP), ("handled", _YES, Kind.HANDLED))
    for role, answer, kind in answers:
        for column in source.having(role)[:1]:
            marked = _fitting(replace(column, cells=column.texts()), answer, rows)
            kinds[marked] = np.maximum(kinds[marked], kind)
    return Outcomes(source, columns, kinds), rows


def _fitting(column: Column, pattern: re.Pattern[str], rows: Mask) -> Mask:
    return column.matches(lambda text: pattern.search(folded(text)), among=rows)


def _kinds(column: Column) -> NDArray[np.int8]:
    codes, values = column.distinct
    spelling, words = pd.factorize(np.array([folded(as_text(value)) for value in values], dtype=object))
    # Beside `Agent hung up`, `Caller hung up` tells who ended a conversation.
    hung_up = Kind.HANDLED if any(map(_BY_AGENT.search, words)) else Kind.GAVE_UP

    def kind_of(text: str) -> Kind:
        kind = next((kind for kind, rule in _RULES if rule.search(text)), Kind.UNKNOWN)
        return hung_up if kind == Kind.UNKNOWN and _CALLER_HUNG_UP.search(text) else kind

    return np.array([kind_of(text) for text in words], dtype=np.int8)[spelling][codes]
