"""The base of every public class: immutable, with its parameters in its ``repr``."""

from typing import Any

import numpy as np


class Frozen:
    """An object that is given its attributes once, by its constructor."""

    _parameters: tuple[str, ...]

    def _set(self, **attributes: Any) -> None:
        for value in attributes.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        vars(self).update(attributes)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable: make a new one to change {name}")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __repr__(self) -> str:
        shown = []
        for name in self._parameters:
            value = getattr(self, name)
            if isinstance(value, np.ndarray) and value.size <= 100:
                value = value.tolist()
            if value is not None:
                shown.append(f"{name}={value!r}")
        return f"{type(self).__name__}({', '.join(shown)})"
