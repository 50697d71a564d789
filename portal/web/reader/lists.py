"""A reader's named lists of records, and their citations."""

from flask import Blueprint, abort, g, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import Message
from portal import vietnamese
from portal.access import policy
from portal.catalogue.models import Record
from portal.requests.models import Bookmark
from portal.requests.readers import notes
from portal.research import citations, lists
from portal.research.citations import Cited
from portal.research.models import ReadingList
from portal.web import fields, forms
from portal.web.context import db, user, visitor
from portal.web.language import say
from portal.web.middleware.slow_pages import slow
from portal.web.paging import paginate
from portal.web.permissions import Who, allow
from portal.web.public.citations import send_csl, send_ris

blueprint = Blueprint("lists", __name__, url_prefix="/account/lists")

_LONGEST_NAME = 100


class NameForm(forms.Form):
    """A list's name."""

    name = forms.text(Message("Name of the list"), _LONGEST_NAME)


class RecordForm(forms.Form):
    """The record to save or to take out."""

    code = fields.Fixed(needed=True)


class ChoiceForm(forms.Form):
    """The lists that a record is to be in, and the page to go back to."""

    chosen = fields.Ids()
    name = forms.text(Message("Name of a new list"), _LONGEST_NAME, required=False)
    back = fields.Fixed()


@blueprint.app_template_global()
def saved_record_ids() -> set[int]:
    """Return the ids of the records in the visitor's lists. One query answers for the whole page."""
    if "saved_record_ids" not in g:
        g.saved_record_ids = lists.saved_record_ids(db(), user()) if visitor() else set()
    saved: set[int] = g.saved_record_ids
    return saved


def _own_list(list_id: int) -> ReadingList:
    return lists.find(db(), user(), list_id) or abort(404)


def _public_record(code: str) -> Record:
    return policy.find_public(db(), code) or abort(404)


def _at_row(address: str, record: Record) -> str:
    return f"{address.partition('#')[0]}#r{record.id}"


@blueprint.get("")
@allow(Who.SIGNED_IN)
def listing() -> ResponseReturnValue:
    """Show the reader's lists."""
    own = lists.owned_by(db(), user())
    return render_template("reader/lists/listing.html", lists=own, sizes=lists.sizes(db(), user()))


@blueprint.post("")
@allow(Who.SIGNED_IN)
def create() -> ResponseReturnValue:
    """Make a list."""
    form = forms.valid_or_abort(NameForm())
    with forms.keep_typed_on_refusal(form.name):
        made = lists.create(db(), user(), form.name.data)
    return forms.commit_and_redirect(_now_saving_to(made), url_for(".listing"))


def _now_saving_to(reading_list: ReadingList) -> Message:
    return Message("“Save” now puts records in “%(name)s”.", name=reading_list.name)


@blueprint.post("/save")
@allow(Who.SIGNED_IN)
def save() -> ResponseReturnValue:
    """Save a record in the list that the reader used last, and go back to its row."""
    record = _public_record(forms.valid_or_abort(RecordForm()).code.data)
    into = lists.add(db(), user(), record)
    return forms.commit_and_redirect(
        Message("Saved in “%(name)s”.", name=into.name), _at_row(forms.came_from(), record)
    )


@blueprint.route("/for/<path:code>", methods=["GET", "POST"])
@allow(Who.SIGNED_IN)
def choose(code: str) -> ResponseReturnValue:
    """Let the reader choose which of their lists have a record."""
    record, form = _public_record(code), ChoiceForm()
    back = forms.local_path(form.back.data) or _page_before(record)
    if form.validate_on_submit():
        with forms.show_refusal_on(form):
            lists.keep_in(db(), user(), record, form.chosen.data, form.name.data)
            return forms.commit_and_redirect(Message("Your lists are up to date."), _at_row(back, record))
    own = lists.owned_by(db(), user())
    if request.method != "POST":
        form.chosen.data = list(lists.ids_holding(db(), user(), record)) or [one.id for one in own[:1]]
        form.name.data = "" if own else say(Message("Saved records"))
    return render_template("reader/lists/choose.html", record=record, form=form, lists=own, back=back)


def _page_before(record: Record) -> str:
    """Return the page whose link led here or, if the reader had to sign in on the way, the record's own."""
    before = forms.came_from()
    is_of_no_use = not request.referrer or before.startswith(
        (url_for("accounts.sign_in"), url_for(".listing") + "/for/")
    )
    return url_for("catalogue.record", code=record.code) if is_of_no_use else before


@blueprint.get("/<int:list_id>")
@allow(Who.SIGNED_IN)
def show(list_id: int) -> ResponseReturnValue:
    """Show a list's records, with the reader's notes on them."""
    found = _own_list(list_id)
    page = paginate(lists.records_in(found), 20)
    return render_template(
        "reader/lists/show.html",
        list=found,
        page=page,
        notes=notes.on_records(db(), user(), [record.id for record in page.rows]),
        is_current=found == lists.owned_by(db(), user())[0],
    )


@blueprint.post("/<int:list_id>/use")
@allow(Who.SIGNED_IN)
def use(list_id: int) -> ResponseReturnValue:
    """Make a list the one that "Save" puts records in."""
    found = _own_list(list_id)
    lists.make_current(found)
    return forms.commit_and_redirect(_now_saving_to(found))


@blueprint.post("/<int:list_id>/rename")
@allow(Who.SIGNED_IN)
def rename(list_id: int) -> ResponseReturnValue:
    """Rename a list."""
    found, form = _own_list(list_id), forms.valid_or_abort(NameForm())
    with forms.keep_typed_on_refusal(form.name):
        lists.rename(db(), user(), found, form.name.data)
    return forms.commit_and_redirect(Message("Saved."), url_for(".show", list_id=list_id))


@blueprint.post("/<int:list_id>/remove")
@allow(Who.SIGNED_IN)
def remove(list_id: int) -> ResponseReturnValue:
    """Take a record out of a list."""
    lists.remove(db(), _own_list(list_id), _public_record(forms.valid_or_abort(RecordForm()).code.data))
    return forms.commit_and_redirect(Message("Removed."))


@blueprint.post("/<int:list_id>/delete")
@allow(Who.SIGNED_IN)
def delete(list_id: int) -> ResponseReturnValue:
    """Delete a list."""
    lists.delete(db(), _own_list(list_id))
    return forms.commit_and_redirect(Message("The list is deleted."), url_for(".listing"))


def _with_its_page(note: Bookmark) -> str:
    attachment = say(Message("Attachment %(number)s", number=note.position)) if note.position else ""
    page = say(Message("Page %(number)s", number=note.page)) if note.page else ""
    place = ", ".join(filter(None, (attachment, page)))
    return f"{place}: {note.note}" if place else note.note


def _export(list_id: int) -> tuple[list[Cited], str]:
    """Return a list's citations and a file name. They have the marked pages and, with `?notes=`, the notes."""
    found = _own_list(list_id)
    records = citations.load(db(), lists.record_ids_in(db(), found))
    marked = notes.on_records(db(), user(), [record.id for record in records])
    cited = []
    for record in records:
        own = marked.get(record.id, [])
        pages = [note.page for note in own if note.page and not note.position]
        texts = [_with_its_page(note) for note in own if note.note] if request.args.get("notes") else []
        cited.append(Cited(record, pages, notes=texts))
    return cited, "-".join(vietnamese.words(vietnamese.without_accents(found.name))) or "danh-sach"


@blueprint.get("/<int:list_id>/cite.ris")
@allow(Who.SIGNED_IN)
@slow
def as_ris(list_id: int) -> ResponseReturnValue:
    """Send a list's citations as RIS."""
    return send_ris(*_export(list_id))


@blueprint.get("/<int:list_id>/cite.json")
@allow(Who.SIGNED_IN)
@slow
def as_csl(list_id: int) -> ResponseReturnValue:
    """Send a list's citations as CSL-JSON."""
    return send_csl(*_export(list_id))
