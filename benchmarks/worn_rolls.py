"""How often a name on a worn, typewritten roll is found, under each kind of text layer. It is a part of `finding`."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PIL import Image

from portal.archive import Archive, Db
from portal.intake.service import index_paths
from portal.jobs import service as jobs
from portal.page_text import jobs as page_text_jobs
from portal.search import service
from portal.search.question import read_question
from tests.support import typescript
from tests.support.packages import Doc, write_package

_NAMES_ON_A_ROLL, _ABSENT = 20, 400
_SEED = 2612
_WEAR = (1, 1.1, 1.2, 1.3, 1.4)
LAYERS: dict[str, Callable[[Image.Image], bytes]] = {
    "no text layer": typescript.scan_of,
    "a signature's line": lambda page: typescript.with_signature_line(typescript.scan_of(page)),
    "OCR set to English": lambda page: typescript.with_vendors_ocr(page, "eng"),
    "OCR set to Vietnamese": lambda page: typescript.with_vendors_ocr(page, "vie"),
}


class Rolls:
    """Rolls of made-up names, taken in and read as an archive's would be."""

    def __init__(self, archive: Archive, folder: Path, rolls_of_each_kind: int) -> None:
        names = typescript.names(_ABSENT + len(LAYERS) * rolls_of_each_kind * _NAMES_ON_A_ROLL, _SEED)
        self.absent = [names.pop() for _ in range(_ABSENT)]
        # Each name with its kind of layer and its roll's title.
        self.present: list[tuple[str, str, str]] = []
        documents: list[Doc] = []
        for layer, scanned in LAYERS.items():
            for _ in range(rolls_of_each_kind):
                seed, title = _SEED + len(documents), f"Danh sách số {len(documents) + 1}"
                people = [names.pop() for _ in range(_NAMES_ON_A_ROLL)]
                page = typescript.worn_page(typescript.roll(people, seed), seed, _WEAR[seed % len(_WEAR)])
                documents.append(Doc(title, scanned(page)))
                self.present += [(name, layer, title) for name in people]
        index_paths(archive, [write_package(folder / "rolls.zip", documents)])
        start = time.perf_counter()
        page_text_jobs.sweep(archive)
        jobs.run_due(archive)
        self.pages_a_minute = 60 * len(documents) / (time.perf_counter() - start)

    def figures(self, db: Db) -> dict[str, Any]:
        """Search for each name that is there, and for as many that are not."""

        def hits(name: str) -> list[service.Hit]:
            return service.search(db, read_question({"q": name}), facets=False).hits

        first: dict[str, list[bool]] = {layer: [] for layer in LAYERS}
        for name, layer, title in self.present:
            first[layer].append([hit.record.title for hit in hits(name)[:1]] == [title])
        offered = sum(any(hit.is_near for hit in hits(name)) for name in self.absent)
        return {
            **{f"worn rolls, {layer}: names first": f"{sum(each)} of {len(each)}" for layer, each in first.items()},
            "absent names with a near match": f"{offered} of {len(self.absent)}",
        }
