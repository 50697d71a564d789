"""Finds the same-named modules (`models`, `views`, `jobs`) of all feature packages."""

from importlib import import_module
from pathlib import Path
from types import ModuleType


def modules(pattern: str) -> list[ModuleType]:
    found = sorted(Path(__file__).parent.glob(f"*/{pattern}.py"))
    return [import_module(f"portal.{path.parent.name}.{path.stem}") for path in found]
