"""A search for a chain of choices, which gives up before it can hang."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from typing import TypeVar

State = TypeVar("State", bound=Hashable)

# Enough for every order of a dozen operations, and spent in about a second.
_SPARE_TRIES = 300_000
# So that a long chain with few wrong turns is always found.
_TRIES_PER_CHOICE = 30


class Backtracking:
    """All its searches share one stock of tries."""

    def __init__(self) -> None:
        self._tries_left = _SPARE_TRIES
        self.has_given_up = False

    def chain(
        self, first: State, length: int, moves: Callable[[State], Iterator[State | None]]
    ) -> list[State] | None:
        """So many states after `first`, each a move from the last. A failed try yields `None`."""
        self._tries_left += _TRIES_PER_CHOICE * length
        states, untried = [first], [moves(first)]
        dead_ends: set[State] = set()
        while 0 < len(states) <= length:
            for state in untried[-1]:
                self._tries_left -= 1
                if self._tries_left < 0:
                    self.has_given_up = True
                    return None
                if state is not None and state not in dead_ends:
                    states.append(state)
                    untried.append(moves(state))
                    break
            else:
                dead_ends.add(states.pop())
                untried.pop()
        return states[1:] or None
