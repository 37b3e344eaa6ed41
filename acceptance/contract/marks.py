"""Marking in the clauses, word by word, what differs from an earlier version."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import NamedTuple

from acceptance.contract.clauses import OUTLINE, Clause

# Sentences that share less than this are shown one after the other, which is easier to read.
LEAST_LIKENESS = 0.6
LONG_CLAUSE = 1500  # characters


class Words(NamedTuple):
    """Words that stay (`kept`), or `removed` ones and the `added` ones that take their place."""

    kept: str = ""
    removed: str = ""
    added: str = ""


@dataclass(frozen=True)
class MarkedParagraph:
    """A paragraph. One that was removed has no number."""

    number: int | None
    words: list[Words]

    @property
    def is_changed(self) -> bool:
        """Whether any word was removed or added."""
        return any(one.removed or one.added for one in self.words)


@dataclass(frozen=True)
class MarkedClause:
    """A clause. One that was removed has no number."""

    key: str
    number: int | None
    title: str
    paragraphs: list[MarkedParagraph]

    @property
    def is_changed(self) -> bool:
        """Whether any paragraph is."""
        return any(paragraph.is_changed for paragraph in self.paragraphs)

    @property
    def is_folded(self) -> bool:
        """Whether a page opens it only on request, as it does a large plant's structure."""
        length = sum(len(one.kept) for paragraph in self.paragraphs for one in paragraph.words)
        return length > LONG_CLAUSE and not self.is_changed


def marked(clauses: Sequence[Clause], earlier: Sequence[Clause] | None) -> list[MarkedClause]:
    """Return the clauses together with what was removed. With no `earlier`, nothing is marked."""
    now = {clause.key: clause for clause in clauses}
    before = now if earlier is None else {clause.key: clause for clause in earlier}
    return [
        MarkedClause(
            key,
            now[key].number if key in now else None,
            (before | now)[key].title,
            _paragraphs(_texts(now.get(key)), _texts(before.get(key))),
        )
        for key in OUTLINE
        if key in now or key in before
    ]


def _texts(clause: Clause | None) -> dict[str, str]:
    return {one.key: one.text for one in clause.paragraphs} if clause else {}


def _paragraphs(now: dict[str, str], before: dict[str, str]) -> list[MarkedParagraph]:
    numbers = {key: number for number, key in enumerate(now, start=1)}
    return [
        MarkedParagraph(numbers.get(key), marked_words(before.get(key, ""), now.get(key, "")))
        for key in now | before
    ]


def marked_words(before: str, now: str) -> list[Words]:
    """Return a text together with the words that it has lost."""
    if before == now:
        return [Words(kept=now)]
    old, new = before.split(" "), now.split(" ")  # A number stays tied to its unit.
    matcher = SequenceMatcher(None, old, new)
    if matcher.ratio() < LEAST_LIKENESS:
        return [Words(removed=before, added=now)]
    return [
        Words(kept=" ".join(new[start:end]))
        if step == "equal"
        else Words(removed=" ".join(old[old_start:old_end]), added=" ".join(new[start:end]))
        for step, old_start, old_end, start, end in matcher.get_opcodes()
    ]
