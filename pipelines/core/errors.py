"""Errors whose message is all that a user needs."""

from collections.abc import Iterable
from difflib import get_close_matches


class UserError(Exception):
    """A mistake that the user can mend. The command line prints it without a traceback."""


class Unreadable(UserError):
    """A file, or one sheet of it, cannot be read at all. It is quarantined whole."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Gives a sentence that offers the nearest known word, or nothing."""
    matches = get_close_matches(word, list(known), n=1, cutoff=0.6)
    return f' Did you mean "{matches[0]}"?' if matches else ""


def causes_of(error: BaseException) -> list[BaseException]:
    """Gives the error, and then whatever led to it.

    Dagster raises again in a way that makes a ring.
    """
    chain = [error]
    while (cause := chain[-1].__cause__ or chain[-1].__context__) and cause not in chain:
        chain.append(cause)
    return chain
