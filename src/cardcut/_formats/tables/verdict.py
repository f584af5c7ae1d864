"""Choosing among the ways to read a table: clearly, with a doubt, or not at all.

Evidence is counted in points, and only the lead of one option over the next matters.
"""

from collections.abc import Iterable
from typing import Generic, NamedTuple, TypeVar

from cardcut._errors import InputError
from cardcut._formats.text.source import Source

CLEAR_LEAD = 3  # from this lead on, an option is used without a warning
LIKELY_LEAD = 1  # below this lead, the table is refused
_MOST_LISTED = 4  # options in one message

T = TypeVar("T")
Answer_co = TypeVar("Answer_co", covariant=True)


class Option(NamedTuple, Generic[Answer_co]):
    answer: Answer_co
    points: float = 0
    meaning: str = ""  # completes "read ..."
    flags: str = ""  # what makes the reader take this option

    def __str__(self) -> str:
        return f"{self.meaning} ({self.flags})"


def ranked(options: Iterable[Option[T]]) -> list[Option[T]]:
    return sorted(options, key=lambda option: -option.points)


def choose(options: Iterable[Option[T]], source: Source, otherwise: str = "") -> T:
    """`otherwise` ends the refusal, and says what to do if none of the options is right."""
    best, *others = ranked(options)
    rivals = [option for option in others if best.points - option.points < CLEAR_LEAD]
    if rivals and best.points - rivals[0].points < LIKELY_LEAD:
        listed = ", or ".join(map(str, [best, *rivals][:_MOST_LISTED]))
        others_too = ", or another such choice" * (len(rivals) >= _MOST_LISTED)
        raise InputError(f"cannot tell whether to read {listed}{others_too}{otherwise}")
    if rivals:
        source.doubts.append(f"read {best}, but one could also read {rivals[0]}")
    return best.answer
