"""One sheet's hidden rows, struck cells and comments. Rows and columns count from 0."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from indexer.text import clean

# A row that is dragged lower than this cannot be read.
LEAST_POINTS = 2


@dataclass
class Filter:
    rows: range
    # The values that pass, by column. None if it also has a rule of another kind.
    passing: dict[int, set[str]] | None = None

    def would_hide(self, cells: Sequence[str]) -> bool:
        if self.passing is None:
            return True
        return any(clean("".join(cells[at : at + 1])).lower() not in values for at, values in self.passing.items())


@dataclass
class Markings:
    hidden: set[int] = field(default_factory=set)
    # Hidden only to look at the others, by a filter or a folded group.
    out_of_sight: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: defaultdict[int, set[int]] = field(default_factory=lambda: defaultdict(set))
    comments: defaultdict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    # What is printed at the top and the foot of each page.
    running_titles: list[str] = field(default_factory=list)
    filters: list[Filter] = field(default_factory=list)
    # How many groups each grouped row is in.
    levels: dict[int, int] = field(default_factory=dict)

    def tell_why_hidden(self, rows: Sequence[Sequence[str]]) -> None:
        """A file does not say why a row is hidden. What a folded group or a filter explains is only out of sight."""
        for group in self._groups():
            if self.hidden.issuperset(group):
                self.out_of_sight.update(group)
        for one in self.filters:
            within = (index for index in self.hidden if index in one.rows and index < len(rows))
            self.out_of_sight.update(index for index in within if one.would_hide(rows[index]))
        self.hidden -= self.out_of_sight

    def _groups(self) -> Iterator[list[int]]:
        for level in set(self.levels.values()):
            members = sorted(index for index, its in self.levels.items() if its >= level)
            for _gap, run in groupby(enumerate(members), lambda pair: pair[1] - pair[0]):
                yield [index for _at, index in run]
