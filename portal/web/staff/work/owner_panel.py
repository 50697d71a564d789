"""The forms and the contents of the panel that shows a piece of work's owner and internal notes.

Each kind of work has two routes of its own for them, so that its roles and limits apply.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal.accounts.models import User
from portal.staffing import owners
from portal.staffing.models import InternalNote
from portal.web import fields, forms
from portal.web.context import db, user

NOTE_SAVED = Message("The note is saved. Only staff see it.")


class OwnerForm(forms.Form):
    """The new owner, if any, and the owner that the page showed."""

    owner = fields.Ids()
    seen = fields.Ids()

    def ids(self) -> tuple[int | None, int | None]:
        """Return the ids of the new owner and of the one that was shown. None is nobody."""
        return next(iter(self.owner.data), None), next(iter(self.seen.data), None)


class NoteForm(forms.Form):
    """An internal note."""

    note = forms.remark(Message("Internal note"), 2000)


class Panel(NamedTuple):
    """What the panel shows."""

    ownership: owners.Ownership | None
    candidates: list[User]
    notes: Sequence[InternalNote]


def panel_for(subject: owners.Subject) -> Panel | None:
    """Return the subject's panel, or None if the work is about this user."""
    if subject.party_id == user().id:
        return None
    return Panel(owners.of(db(), subject), owners.candidates(db(), subject), owners.notes_for(db(), subject, user()))


def commit_assignment(owner: User | None, to: str) -> ResponseReturnValue:
    """Commit a change of owner, say who has the work now, and redirect."""
    news = Message("%(name)s now owns it.", name=owner.official_name) if owner else Message("It now has no owner.")
    return forms.commit_and_redirect(news, to)
