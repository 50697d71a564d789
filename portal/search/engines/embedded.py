"""The default engine: tantivy, in the data folder."""

import json
import re
import secrets
import shutil
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import tantivy
from tantivy import Occur, Query

from portal.keys import write_private
from portal.search.engines import base
from portal.search.engines.base import (
    AnyOf,
    Between,
    Document,
    Fixed,
    Found,
    Group,
    Node,
    Prefix,
    SearchUnavailable,
    Similar,
    Words,
)

_WRITER_BYTES = 120_000_000
_COUNT = {"all": {"value_count": {"field": "id"}}}


def _schema() -> tantivy.Schema:
    builder = tantivy.SchemaBuilder()
    for name in base.PHRASE_FIELDS:
        builder.add_text_field(name, tokenizer_name="whitespace")
    for name in base.WORD_FIELDS:
        builder.add_text_field(name, tokenizer_name="whitespace", index_option="freq")
    for name in (*base.KEY_FIELDS, *base.FACET_FIELDS):
        builder.add_text_field(name, tokenizer_name="raw", index_option="basic", fast=name in base.FACET_FIELDS)
    for name in base.ORDER_FIELDS:
        builder.add_text_field(name, tokenizer_name="raw", index_option="basic", fast=True)
    for name in base.NUMBER_FIELDS:
        builder.add_integer_field(name, indexed=name == "id", fast=True)
    return builder.build()


SCHEMA = _schema()


def compile_query(node: Node, ranked: bool = True) -> Query:
    """Translate a query for tantivy.

    Without `ranked`, the clauses that only affect scores are left out.
    """
    match node:
        case Words(field, words, weight):
            if len(words) == 1:
                query = Query.term_query(SCHEMA, field, words[0], "freq")
            else:
                query = Query.phrase_query(SCHEMA, field, list(words))
            return query if weight == 1 else Query.boost_query(query, weight)
        case AnyOf("id", values):
            return Query.term_set_query(SCHEMA, "id", list(map(int, values)))
        case AnyOf(field, (value,)):
            return Query.term_query(SCHEMA, field, value, "basic")
        case AnyOf(field, values):
            return Query.term_set_query(SCHEMA, field, values)
        case Prefix(field, start):
            return Query.regex_query(SCHEMA, field, f"{re.escape(start)}.*")
        case Similar(field, word, edits):
            return Query.fuzzy_term_query(SCHEMA, field, word, edits)
        case Between(field, low, high):
            return Query.range_query(SCHEMA, field, tantivy.FieldType.Integer, low, high)
        case Fixed(inner, score):
            return Query.const_score_query(compile_query(inner, ranked=False), score)
    clauses = [(Occur.Must, compile_query(part, ranked)) for part in node.must]
    if not clauses and not node.at_least:
        clauses.append((Occur.Must, Query.all_query()))
    if ranked or node.at_least:
        clauses += [(Occur.Should, compile_query(part, ranked)) for part in node.should]
    clauses += [(Occur.MustNot, compile_query(part, ranked=False)) for part in node.never]
    return Query.boolean_query(clauses, node.at_least)


def pruned(node: Node, holds: Callable[[str, str], bool]) -> Node | None:
    """Return the query without the words that no record has, or None if nothing can match.

    For each such word, tantivy would still do work at every hit. `holds` tells whether a field has a word.
    """
    match node:
        case Words(field, words, _):
            return node if all(holds(field, word) for word in words) else None
        case AnyOf(field, (value,)) if field != "id":
            return node if holds(field, value) else None
        case Fixed(inner, score):
            kept = pruned(inner, holds)
            return Fixed(kept, score) if kept else None
        case Group(must, should, at_least, never):
            needed = list(filter(None, (pruned(part, holds) for part in must)))
            wanted = list(filter(None, (pruned(part, holds) for part in should)))
            if len(needed) < len(must) or len(wanted) < at_least:
                return None
            parts = [*needed, *wanted]
            if not never and len(parts) == 1 and (needed or at_least):
                return parts[0]
            return Group(needed, wanted, at_least, never)
    return node


def for_searcher(node: Node, searcher: tantivy.Searcher) -> Node:
    """Return the query pruned for this searcher's index, or one that matches nothing if nothing can."""
    return pruned(node, cache(lambda field, word: searcher.doc_freq(field, word) > 0)) or AnyOf("key", ("",))


def aggregations(facets: Mapping[str, int]) -> dict[str, Any]:
    """Build tantivy's request to count the values of these facets."""
    # Counts are exact only if no segment cuts its list short.
    return {name: {"terms": {"field": name, "size": most, "segment_size": 60_000}} for name, most in facets.items()}


@contextmanager
def _as_outage() -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise SearchUnavailable(f"{error}. If this lasts, run: phongdoc reindex") from error


class Embedded:
    """The `Engine` that uses tantivy.

    Each index is a folder, and the file `live` names the one in use.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._pointer = folder / "live"
        self._opening = threading.Lock()
        self._open: tuple[Path, tantivy.Index] | None = None
        self._segments = b""
        self._counters = ThreadPoolExecutor(thread_name_prefix="facets")

    def close(self) -> None:
        """Stop the threads that count facets."""
        self._counters.shutdown()

    def _live(self) -> Path:
        return self._folder / self._pointer.read_text()

    def searcher(self) -> tantivy.Searcher:
        """Return a searcher that sees the last commit of any process.

        A pending exclusion may have been dropped because of that commit, so an older view could show a restricted
        record.
        """
        with self._opening:
            try:
                return self._fresh_searcher()
            except (OSError, ValueError):  # a swap or a merge took the files away between two reads
                return self._fresh_searcher()

    def _fresh_searcher(self) -> tantivy.Searcher:
        live = self._live()
        segments = (live / "meta.json").read_bytes()
        if self._open is None or self._open[0] != live:
            index = tantivy.Index.open(str(live))
            index.config_reader("manual")
            self._open = live, index
        elif segments != self._segments:
            self._open[1].reload()
        self._segments = segments
        return self._open[1].searcher()

    def search(self, query: Node, *, sort: str | None, offset: int, limit: int, facets: Mapping[str, int]) -> Found:
        """Return one page of the matching ids, with their total and their facets."""
        with _as_outage():
            searcher = self.searcher()
            query = for_searcher(query, searcher)
            matching = compile_query(query, ranked=False)
            # tantivy releases the GIL, so the facets are counted while the hits are ranked.
            counting = self._counters.submit(searcher.aggregate, matching, aggregations({"level": 10, **facets}))
            ids: list[Any] = []
            if limit:
                if sort:
                    top = searcher.search(matching, limit, False, sort, offset, tantivy.Order.Asc)
                else:
                    top = searcher.search(compile_query(query), limit, False, offset=offset)
                ids = searcher.fast_field_values("id", [address for _rank, address in top.hits])
            counted = counting.result()
        counts = {name: {b["key"]: b["doc_count"] for b in found["buckets"]} for name, found in counted.items()}
        return Found(sum(counts["level"].values()), ids, {name: counts[name] for name in facets})

    def finds(self, query: Node, at_least: int) -> bool:
        """Return True if at least this many records match."""
        with _as_outage():
            return len(self.searcher().search(compile_query(Fixed(query, 1)), at_least, False).hits) == at_least

    def counts(self, queries: Sequence[Node], within: Node) -> list[int]:
        """Return how many of the records `within` each query matches."""
        with _as_outage():
            searcher, scope = self.searcher(), (Occur.Must, compile_query(within, ranked=False))
            scoped = (Query.boolean_query([(Occur.Must, compile_query(one, ranked=False)), scope]) for one in queries)
            return [int(searcher.aggregate(query, _COUNT)["all"]["value"]) for query in scoped]

    def exists(self) -> bool:
        """Return True if there is a live index."""
        return self._pointer.exists() and (self._live() / "meta.json").exists()

    def write(self, changes: Iterable[tuple[int, Document | None]], generation: str | None = None) -> list[int]:
        """Put or delete documents in one commit.

        Return an empty list, since tantivy refuses none singly.
        """
        with _as_outage():
            index = tantivy.Index.open(str(self._folder / generation if generation else self._live()))
            writer = index.writer(_WRITER_BYTES, 1)
            replaces = index.searcher().num_docs > 0
            try:
                for record_id, document in changes:
                    if replaces:
                        writer.delete_documents_by_term("id", record_id)
                    if document is not None:
                        writer.add_json(json.dumps(document, ensure_ascii=False))
                writer.commit()
            finally:
                writer.wait_merging_threads()  # also frees tantivy's own lock
        return []

    def create(self) -> str:
        """Create an empty index beside the live one, and return its name."""
        generation = secrets.token_hex(6)
        with _as_outage():
            (self._folder / generation).mkdir(parents=True)
            tantivy.Index(SCHEMA, str(self._folder / generation))
        return generation

    def swap(self, generation: str) -> None:
        """Make that index the live one, and delete the others."""
        with _as_outage():
            write_private(self._pointer, generation.encode())
            for old in self._folder.iterdir():
                if old.is_dir() and old.name != generation:
                    shutil.rmtree(old, ignore_errors=True)  # Windows keeps open files; the next swap gets them
