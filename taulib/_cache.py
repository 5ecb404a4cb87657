"""A cached property that makes no thread wait."""

import functools
from typing import Any, TypeVar

Value = TypeVar("Value")


class cached_property(functools.cached_property[Value]):
    """The standard ``cached_property``, without the lock that it takes on Python 3.11.

    All objects of a class share that lock. One slow object would hold up the others, and a process
    forked meanwhile would never see the lock released. Here, two threads that ask at once may both
    work out the value, and both get the one that was stored first.
    """

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return self
        return vars(instance).setdefault(self.attrname, self.func(instance))
