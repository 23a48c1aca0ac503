"""A dict keyed by rule. Hoeffding's rule has two names, and is kept under "rcps"."""

from collections.abc import Mapping, MutableMapping
from typing import Any, TypeVar

from cpbq._pickles.format import Fields, Stored

T = TypeVar("T")

_ALIASES = {"hoeffding": "rcps"}


class ByRule(Stored, dict[str, T], kind="ByRule"):
    """Either name reads, sets or deletes the one entry, as in a dict that ignores case."""

    def __init__(self, entries: Mapping[str, T] | None = None) -> None:
        self.update(entries or {})

    def _fields(self) -> Fields:
        return {"entries": dict(self)}

    def __getitem__(self, key: str) -> T:
        return super().__getitem__(_ALIASES.get(key, key))

    def __setitem__(self, key: str, item: T) -> None:
        super().__setitem__(_ALIASES.get(key, key), item)

    def __delitem__(self, key: str) -> None:
        super().__delitem__(_ALIASES.get(key, key))

    def pop(self, key: str, *default: Any) -> Any:
        return super().pop(_ALIASES.get(key, key), *default)

    def __or__(self, entries: Any) -> Any:
        return ByRule({**self, **entries})

    def __ior__(self, entries: Any) -> Any:
        self.update(entries)
        return self

    # A dict's own versions of these would bypass the methods above.
    __contains__, get = Mapping.__contains__, Mapping.get  # type: ignore[assignment]
    keys = Mapping.keys  # type: ignore[assignment]
    setdefault, update = MutableMapping.setdefault, MutableMapping.update
    __copy__ = __deepcopy__ = None  # type: ignore[assignment]  # so copies are rebuilt from fields
