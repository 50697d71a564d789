"""One file that this visitor may look at."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from flask import request
from markupsafe import Markup

from indexer.enums import is_recording
from indexer.messages import Message
from indexer.page_text.transcripts import Cue
from portal import clock
from portal.accounts.models import User
from portal.catalogue import text_corrections
from portal.catalogue.models import File, Record
from portal.copies import fonts_and_signer, page_images
from portal.copies.making import PreparedView, recordings
from portal.copies.making.viewer.pdf_rendering import Finder
from portal.search import service as search
from portal.search.query.planning import Plan
from portal.search.question import read_question
from portal.search.results import page_matches
from portal.web.context import archive, db
from portal.web.language import say


def watermark_for(user: User, *more: str) -> str:
    """Return the text of a watermark: the user's name, any other parts, and the time."""
    return " · ".join([user.full_name, *more, clock.format_time(clock.now())])


@dataclass
class ShownFile:
    """A file that this visitor may look at, with its watermark, its closed pages, and whether its text is searched."""

    # What its pictures' addresses start with.
    address: str
    record: Record
    view: PreparedView
    position: int = 0
    # The SHA-256 of the original file, if this visitor may search its text.
    text_of: str = ""
    watermark: str = ""
    closed_pages: Sequence[int] = ()
    # True if the pages bear the archive's name already, as a copy's do.
    is_marked: bool = False
    # The SHA-256 of the file that the view was made from.
    original: str = ""

    @property
    def file(self) -> File | None:
        """The record's file that is shown, or None if another has taken its place since the view was made."""
        its = (file for file in self.record.content if (file.position, file.sha256) == (self.position, self.original))
        return next(its, None)

    @cached_property
    def cues(self) -> list[Cue]:
        """A recording's transcript, timed as the original is. Whoever may hear the words may read them."""
        return text_corrections.transcript_of(db(), self.original) if is_recording(self.view.media_type) else []

    @property
    def delay(self) -> float:
        """How many seconds later than the original this view says each word. Sound starts with a spoken note."""
        is_sound = self.view.media_type.startswith("audio/")
        return recordings.seconds_of_note(fonts_and_signer.marks_of(archive())) if is_sound else 0

    @property
    def starting_second(self) -> float:
        """Where the player starts: at the original's second in `?t=`, or else at the beginning."""
        second = request.args.get("t", -1, type=int)
        return round(second + self.delay, 1) if 0 <= second < 10**7 else 0

    def marked(self, text: str) -> Markup:
        """Return a text as HTML, with the words in `?q=` marked."""
        return page_matches.marked(text, self.plan.marked_words if self.plan else ())

    def text(self, page: int) -> str:
        """Return a page's text, or a notice for a closed page. Whoever may read a page may have its text."""
        if page in self.closed_pages:
            return say(Message("The archive has closed this page."))
        digest = self.original or self.text_of
        return page_images.text_of(db(), digest, page) if digest else ""

    @cached_property
    def plan(self) -> Plan | None:
        """The search plan for the words in `?q=`, or None. A file without `text_of` is not searched."""
        typed = request.args.get("q", "") if self.text_of else ""
        return search.plan_for(db(), read_question({"q": typed}), granted=[self.record.id]) if typed else None

    @property
    def finder(self) -> Finder | None:
        """A function that finds those words in a page's text, or None if nothing is sought."""
        return partial(page_matches.spans_to_highlight, plan=self.plan) if self.plan else None

    def found(self) -> list[int]:
        """Return the numbers of this file's pages on which those words are found."""
        places = page_matches.places(db(), [self.record], self.plan).get(self.record.id, []) if self.plan else []
        is_same_file = [file.sha256 for file in self.record.content if file.position == self.position] == [self.text_of]
        return [place.page for place in places if place.position == self.position and is_same_file]
