"""What is done when a query finds too little as typed: its spelling is corrected, or fewer words are required."""

from collections.abc import Callable, Sequence

from portal import vietnamese
from portal.catalogue.models import Record
from portal.search.engines.base import AnyOf, Engine, Fixed, Group, Node, Words
from portal.search.index.documents import description_of
from portal.search.query import spelling
from portal.search.query.foreign_queries import TranslatedPlan
from portal.search.query.planning import Plan

_HITS_LOOKED_AT, _A_PAGE = 3, 20


def needs_no_fallback(plan: Plan, hits: Sequence[Record]) -> bool:
    """Return True if the query needs no fallback, as when a first hit's description has its words as typed."""
    if plan.question.is_literal or not plan.terms:
        return True
    if plan.is_question or plan.translated or not hits:
        return False
    if plan.is_code:
        return True
    has_accents = plan.exact != plan.folded
    padded = vietnamese.padded_exactly if has_accents else vietnamese.padded
    sought = [padded(" ".join(words)) for words in plan.as_typed()]
    texts = (padded(" ".join(description_of(record))) for record in hits[:_HITS_LOOKED_AT])
    return any(all(run in text for run in sought) for text in texts)


class Fallback:
    """The fallbacks for one search: correcting its spelling, and requiring fewer words.

    All is judged before filters, so that a facet counts what choosing it gives.
    """

    def __init__(self, engine: Engine, scope: Node) -> None:
        self._engine, self._scope = engine, scope

    def _finds(self, node: Node, at_least: int = 1) -> bool:
        return self._engine.finds(Group(must=[node, Fixed(self._scope, 0)]), at_least)

    def is_found_as_typed(self, plan: Plan, hits: Sequence[int] = ()) -> bool:
        """Return True if some record has the words as typed, in its description or inside its files.

        Unlike `needs_no_fallback`, this asks the engine. It saves weighing other spellings.
        """
        if plan.is_question:
            return False
        has_accents = plan.exact != plan.folded
        form = vietnamese.exact if has_accents else vietnamese.fold
        runs = (Fixed(plan.anywhere(tuple(map(form, words)), has_accents), 0) for words in plan.as_typed())
        whole = [plan.matching(closely=True), *runs]
        # The first hits nearly always show it, and then the rest of the index need not be read.
        first = AnyOf("under", tuple(map(str, hits[:_HITS_LOOKED_AT])))
        return (bool(hits) and self._finds(Group(must=[Fixed(first, 0), *whole]))) or self._finds(Group(must=whole))

    def correct_spelling(self, plan: Plan, plan_with: Callable[[str], Plan]) -> tuple[Plan, str | None]:
        """Correct the query's spelling, and return the plan to follow with any spelling that is only suggested.

        Sure corrections are always applied. A likely one is only suggested when the query is one word, or when it has
        three or more that are all in some description; otherwise it is applied.
        """
        if plan.question.is_literal:
            return plan, None

        def count(probes: Sequence[spelling.Probe]) -> list[int]:
            return self._engine.counts([plan.anywhere(*probe) for probe in probes], self._scope)

        kept = {word for _, term in plan.placed if term.forms or term.when for word in term.typed}
        kept |= {vietnamese.fold(plan.question.words[at]) for at in plan.understood.dropped}
        names = {word for term in plan.terms if term.is_name for word in term.typed}
        spellings = spelling.respell(plan.question.text, count, kept, names)
        sure = plan if spellings.sure == plan.question.text else plan_with(spellings.sure)
        if plan.near:  # the name is there, misread, so another spelling is at most offered
            return plan, spellings.likely if spellings.likely != plan.question.text else None
        if spellings.likely == spellings.sure:
            return sure, None
        likely = plan_with(spellings.likely)
        if not self._finds(likely.matching(closely=True)):
            return sure, None
        # One word has no context to show that it is wrong. Two may be in one description by chance, but not three.
        may_be_meant = len(sure.words) == 1 or (len(sure.words) > 2 and self._finds(_all_described(sure)))
        return (sure, spellings.likely) if may_be_meant else (likely, None)

    def words_needed(self, plan: Plan) -> int:
        """Return how many of the query's terms a hit must have, or 0 for all.

        An answer need not repeat a question's words.
        """
        if not plan.can_relax or (not plan.is_question and self._finds(plan.matching(closely=True))):
            return 0
        if not plan.is_sentence:
            return len(plan.terms) - 1
        few = min(3, len(plan.terms) - 1)
        return few if few and self._finds(plan.matching(enough=few)) else 1

    def subjects_needed(self, plan: TranslatedPlan) -> int:
        """Return how many of a translated query's subjects a hit must have, or 0 for all.

        A glossary seldom has a record's very words for them all. If no description has, the one that is wanted may
        have fewer than another has by chance, so few enough are required to fill a page, and the ranking chooses.
        """
        everything = len(plan.subjects)

        def is_described(enough: int, records: int = 1) -> bool:
            return self._finds(plan.matching(enough=enough, in_description=True), records)

        if everything == 1 or is_described(everything):
            return 0
        if not is_described(everything // 2) and self._finds(plan.matching()):
            return 0
        return next((enough for enough in range(everything - 1, 1, -1) if is_described(enough, _A_PAGE)), 1)


def _all_described(plan: Plan) -> Node:
    field, words = ("about_exact", plan.exact) if plan.exact != plan.folded else ("about", plan.folded)
    return Group(must=[Words(field, (word,)) for word in words])
