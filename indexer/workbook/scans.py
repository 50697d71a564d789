"""Finds the file that a cell names, in the folder of scans and nowhere else."""

import os
import re
from collections import defaultdict
from pathlib import Path

from indexer.containers import is_clutter
from indexer.formats.mets import name_key
from indexer.formats.pairing import code_key, stem_of
from indexer.messages import Message, Problem
from indexer.text import clean


def _parts(path: str) -> list[str]:
    return [clean(name_key(part)) for part in path.split("/") if part.strip() not in ("", ".")]


class Scans:
    def __init__(self, folder: Path, skip: Path) -> None:
        if not folder.is_dir():
            raise Problem(Message("The folder %(file)s is not there.", file=str(folder)))
        self.root = folder.resolve()
        self.all: list[str] = []
        self._by_name: dict[str, list[str]] = defaultdict(list)
        self._by_code: dict[str, list[str]] = defaultdict(list)
        skipped = skip.resolve()
        for here, folders, names in os.walk(self.root):
            folders[:] = sorted(name for name in folders if Path(here, name) != skipped)
            for file in (Path(here, name) for name in sorted(names)):
                path = file.relative_to(self.root).as_posix()
                if not is_clutter(path) and file.is_file() and file.resolve().is_relative_to(self.root):
                    self.all.append(path)
                    self._by_code[code_key(stem_of(path))].append(path)
                    for name in {*_parts(file.name), *_parts(stem_of(path))}:
                        self._by_name[name].append(path)

    def named_by_code(self, code: str) -> str | None:
        same = self._by_code.get(code_key(code), [])
        if len(same) > 1:
            raise Problem(Message("several files are named %(path)s. Give the folder too.", path=code))
        return same[0] if same else None

    def find(self, written: str, dossier_code: str) -> str:
        """The path may come from another computer, so only its end has to fit."""
        *folders, name = _parts(re.sub(r"(?i)^file:/+|^[a-z]:", "", written)) or [""]
        if ".." in folders:
            raise Problem(Message("the path %(path)s leads out of the folder of files.", path=written))
        same = self._by_name.get(name, [])
        overlaps: dict[int, list[str]] = defaultdict(list)
        for path in same:
            own = _parts(path)[:-1]
            shared = min(len(own), len(folders))
            if own[len(own) - shared :] == folders[len(folders) - shared :]:
                overlaps[shared + (own == folders != [])].append(path)
        # In another folder a name that holds its dossier's code is still this document; "001.pdf" is not.
        found = overlaps[max(overlaps)] if overlaps else same if code_key(dossier_code) + "." in code_key(name) else []
        if len(found) > 1:
            found = [path for path in found if code_key(dossier_code) in map(code_key, _parts(path)[:-1])] or found
        if len(found) > 1:
            raise Problem(Message("several files are named %(path)s. Give the folder too.", path=written))
        if not found:
            raise Problem(Message("the file %(path)s was not found.", path=written))
        return found[0]
