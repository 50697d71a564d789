"""The forms on a request's screen."""

from indexer.messages import BadInput, Message
from portal import labels
from portal.accounts.models import User
from portal.requests.decisions import deciding
from portal.requests.lifecycle import Step
from portal.requests.models import Item, Request, State
from portal.web import fields, forms
from portal.web.staff.requests import official_letters

_STEPS = (Step.APPROVE.name, Step.REFUSE.name, Step.REFER.name)


class ItemRow(forms.Row):
    """What the screen showed of an item, and what was chosen for it."""

    offered = fields.Fixed()
    edition = fields.Fixed()
    step = fields.Fixed(_STEPS)
    text = forms.remark(Message("Reason"), 1000)
    pages = fields.number(Message("Number of pages"), 1, 100_000, required=False)

    def default_step(self, button: str | None) -> str | None:
        """Return the step that the choice for the whole request means for this item, if nothing was chosen for it.

        An archivist can neither approve nor refuse a conditional item, so either choice refers it to the approver.
        """
        offered = (self.offered.data or "").split()
        if button in offered:
            return button
        return Step.REFER.name if button and Step.REFER.name in offered else None


class DecisionForm(official_letters.LetterForm):
    """The part of a decision that covers the whole request: the step, the reason, the category and a letter."""

    # What the one button does. It answers for the items that have no choice of their own.
    rest = fields.Fixed(_STEPS)
    then_next = fields.Pressed()
    # “Approve, and open the next” in one field, as scripts send it.
    onward = fields.Pressed()
    identity = fields.Fixed()
    text = forms.remark(Message("Reason"), 1000)
    category = fields.Fixed(labels.CATEGORY)
    category_reason = forms.remark(Message("Why the priority is not accepted"))
    letter = forms.remark(Message("Official letter"), 300)

    def decisions(self, asked: Request, decider: User) -> list[deciding.Decision]:
        """Return a decision for each item that the screen showed and the form answers for."""
        rows = [ItemRow(item.id) for item in asked.items]
        forms.valid_or_abort(self, *rows)
        if bool(self.letter.data) != bool(self.letter_file.data or self.held_letter.data):
            raise BadInput(official_letters.NEEDS_BOTH)
        found = (self._decision(item, row, decider) for item, row in zip(asked.items, rows, strict=True))
        return [decision for decision in found if decision]

    def _decision(self, item: Item, row: ItemRow, decider: User) -> deciding.Decision | None:
        step = row.step.data
        if step is None and not self._is_for_the_approver(item, decider):
            step = row.default_step(Step.APPROVE.name if self.onward.data else self.rest.data)
        if step is None:
            return None
        # A page that names no edition can only have meant the one that the reader asked for.
        edition = item.edition if row.edition.data is None else row.edition.data
        return deciding.Decision(item.id, Step[step], row.text.data or self.text.data, row.pages.value, edition)

    def _is_for_the_approver(self, item: Item, decider: User) -> bool:
        """Return True if the item is referred, and this user cannot decide it.

        The screen offers a referred item to an archivist too, but only for recording the approver's letter.
        """
        return item.state == State.REFERRED and not deciding.steps_open_to(decider, item, bool(self.letter.data))


class SearchForm(forms.Form):
    """The words of a staff search."""

    q = forms.remark(Message("Search"), 200)


class HandOverForm(forms.Form):
    """The items that are handed over, and a note."""

    item = fields.Ids()
    remark = forms.remark(Message("Note"))


class GivingUpForm(forms.Form):
    """The reason for giving up an item or cancelling a request."""

    reason = forms.remark(Message("Reason"))


class RemedyForm(forms.Form):
    """The remedy for stopped items: to remake, refund or close them."""

    item = fields.Ids()
    remedy = fields.Fixed(["remake", "refund", "close"], needed=True)
    reason = forms.remark(Message("Reason, which the reader sees"))


class ErasingForm(forms.Form):
    """The confirmation of an erasure."""

    sure = fields.Pressed()


class SeveralForm(forms.Form):
    """The requests that are ticked in the queue, and whether to approve or refuse them."""

    request = fields.Ids()
    step = fields.Fixed([Step.APPROVE.name, Step.REFUSE.name], needed=True)
    text = forms.remark(Message("Reason"), 1000)


class SlipForm(forms.Form):
    """The reason to print on a slip and, for an extension, the new deadline."""

    text = forms.remark(Message("Reason"), 2000)
    day = fields.day(Message("New deadline"), required=False)
