"""The base of the immutable model classes."""

from __future__ import annotations

from typing import Any, NoReturn

import numpy as np


class Frozen:
    """Refuses assignment. Subclasses keep cached properties in `__dict__`, beside their fields."""

    _fields: tuple[str, ...] = ()
    """What a pickle holds, beside the fields of the base classes."""

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __getstate__(self) -> dict[str, Any]:
        declared = (vars(cls).get("_fields", ()) for cls in reversed(type(self).__mro__))
        return {name: getattr(self, name) for names in declared for name in names}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for value in state.values():
            if type(value) is np.ndarray:
                value.setflags(write=False)
        self.__dict__.update(state)
