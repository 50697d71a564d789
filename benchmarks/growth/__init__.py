"""Runs every route at an archive's usual size and at ten times it. None may take over 12 times as long.

Each scenario is a function that takes a `Site` and takes steps on it. To cover a new route, add a step to the scenario
that has its data, or give a reason in `coverage.py`.
"""

import gc
import json
import statistics
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple

from benchmarks.growth import (
    catalogue,
    coverage,
    holdings,
    money,
    orders,
    page_text,
    research,
    restrictions,
    services,
    submissions,
    upkeep,
    website,
)
from benchmarks.growth.site import Site, open_site

USUAL_SIZE, SMALLEST_SIZE = 200, 40
GREATEST_RATIO = 12
# A step that takes less at the usual size counts as taking this. Children's time is known only to 0.01 s.
FLOOR_SECONDS = 0.05
Scenario = Callable[[Site], None]
SCENARIOS: Sequence[Scenario] = (
    holdings.index_holdings,
    catalogue.browse,
    research.keep_lists_and_notes,
    research.hear_of_new_records,
    catalogue.publish,
    catalogue.correct,
    catalogue.clear_personal_text,
    restrictions.release_held,
    restrictions.restrict,
    restrictions.restrict_a_shared_file,
    restrictions.restrict_a_whole_scan,
    orders.read_online,
    orders.order_copies,
    orders.offer_a_dip,
    orders.order_a_dip,
    orders.decide_conditional,
    orders.serve_at_the_counter,
    services.make_a_catalogue,
    services.answer_a_search,
    money.take_payments,
    submissions.check_a_package,
    submissions.submit_a_workbook,
    submissions.replace_a_dossier,
    page_text.judge_pages,
    page_text.correct_pages,
    page_text.transcribe,
    page_text.edit_the_glossary,
    website.write_pages,
    upkeep.open_plain_pages,
    upkeep.read_under_a_standing_approval,
    upkeep.manage_accounts,
    upkeep.edit_lists,
    upkeep.run_upkeep,
    upkeep.change_settings,
)


class Growth(NamedTuple):
    """A step's seconds of processor time at the two sizes."""

    step: str
    usual: float
    large: float

    @property
    def ratio(self) -> float:
        """Return how many times as long it takes at the large size."""
        return self.large / max(self.usual, FLOOR_SECONDS)

    def __str__(self) -> str:
        return f"{self.step}: {self.usual:.2f} s, {self.large:.2f} s, {self.ratio:.1f} times"


def compare(size: int, scenarios: Sequence[Scenario] = SCENARIOS) -> tuple[list[Growth], set[coverage.Route]]:
    """Run the scenarios at `size` and at ten times it. Returns each step's times, and the routes left unaccounted for.

    Each scenario runs first on a tiny archive, which pays for imports. It runs at the usual size just before and just
    after the large one, so that a machine whose speed drifts slows both alike.
    """
    with ExitStack() as stack:
        sites = [stack.enter_context(open_site(one)) for one in (SMALLEST_SIZE, size, 10 * size, size)]
        _, before, large, after = sites
        steps: list[Growth] = []
        for scenario in scenarios:
            for site in sites:
                gc.collect()
                gc.freeze()  # or one archive's steps would pay for going through the others' objects
                scenario(site)
                gc.unfreeze()
            for step in list(large.seconds)[len(steps) :]:
                usual = statistics.mean([before.seconds[step], after.seconds[step]])
                steps.append(Growth(step, usual, large.seconds[step]))
                print(steps[-1], file=sys.stderr, flush=True)
        return steps, coverage.routes_of(large.app) - large.routes_run - coverage.NOT_RUN.keys()


def faults_in(steps: Sequence[Growth], unaccounted: set[coverage.Route]) -> list[str]:
    """Return what makes the benchmark fail."""
    too_slow = [f"Over {GREATEST_RATIO} times: {one}" for one in steps if one.ratio > GREATEST_RATIO]
    return too_slow + [f"Neither run nor listed: {method} {endpoint}" for method, endpoint in sorted(unaccounted)]


def run(quick: bool) -> dict[str, Any]:
    """Return the figures, or print them and exit with an error if there is a fault."""
    size = SMALLEST_SIZE if quick else USUAL_SIZE
    steps, unaccounted = compare(size)
    figures = {
        "documents in a dossier": [size, 10 * size],
        "steps": len(steps),
        f"steps under the floor, counted as {FLOOR_SECONDS} s": sum(one.usual < FLOOR_SECONDS for one in steps),
        "routes not run": len(coverage.NOT_RUN),
        "greatest ratios": list(map(str, sorted(steps, key=lambda one: -one.ratio)[:15])),
        "longest": list(map(str, sorted(steps, key=lambda one: -one.large)[:15])),
    }
    if faults := faults_in(steps, unaccounted):
        print(json.dumps({"growth": figures}, ensure_ascii=False, indent=1), flush=True)
        raise SystemExit("\n".join(faults))
    return figures
