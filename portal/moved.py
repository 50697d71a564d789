"""Released names that now live in a module above their old one. Programs keep their imports."""

from collections.abc import Callable, Mapping
from pkgutil import resolve_name
from typing import Any


def moved(homes: Mapping[str, str]) -> Callable[[str], Any]:
    """A module's `__getattr__`. Each home is "module:name"."""

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(name)
        return resolve_name(homes[name])

    return find
