"""Reading the catalogue, and curating its topics."""

import calendar
import re
from collections.abc import Iterable, Sequence
from datetime import date
from urllib.parse import quote

import sqlalchemy as sa
from sqlalchemy.orm import InstrumentedAttribute, selectinload

from indexer import code_lists
from indexer.enums import Level
from indexer.messages import BadInput, Message
from portal import clock, vietnamese
from portal.archive import Db
from portal.batches import in_batches
from portal.catalogue import extra_fields, vocabularies
from portal.catalogue.models import Exhibit, IndexChange, Record, Topic, TopicRecord
from portal.settings import Settings

_ORIGINALITY = {
    "01": "Bản gốc điện tử",
    "02": "Bản số hóa từ tài liệu gốc",
    "03": "Gồm cả bản gốc điện tử và bản số hóa",
}
WITH_FILES = selectinload(Record.files), selectinload(Record.link).selectinload(Record.files)
_TOPICS_WORDS = sa.select(Topic.id, Topic.title, Topic.description).where(Topic.published)


def public_url(settings: Settings, record: Record) -> str:
    """Return the full URL of a record's public page."""
    return f"{settings.base_url}/records/{quote(record.code)}"


def _written_period(first: date, last: date, language: str) -> str | None:
    if first == last:
        return clock.format_day(first, language)
    if first.day != 1 or first.year != last.year or last.day != calendar.monthrange(last.year, last.month)[1]:
        return None
    if first.month == last.month:
        return clock.format_month(first, language)
    return str(first.year) if (first.month, last.month) == (1, 12) else None


def written_dates(record: Record, language: str = "vi") -> str:
    """Return the record's dates as text, as precise as they are known: 02/09/2015, 09/2015, 2015, or a span."""
    first, last = record.date_from or record.date_to, record.date_to or record.date_from
    if not first or not last:
        return record.date_text
    if (first.month, first.day, last.month, last.day) == (1, 1, 12, 31) and first.year != last.year:
        return f"{first.year}–{last.year}"
    return _written_period(first, last, language) or " – ".join(
        clock.format_day(day, language) for day in (first, last)
    )


def cited_as(record: Record, language: str = "vi") -> str:
    """Return a document's type and number, such as "Nghị định số 49/2026/NĐ-CP". The type “Khác” is no name."""
    is_other = record.type_name == code_lists.DOCUMENT_TYPES[code_lists.OTHER_TYPE]
    type_name = "" if is_other else vocabularies.in_language(record.type_name, language)
    if not record.number or not record.type_name:
        return record.number or type_name
    if language == "en":
        return f"{type_name or 'Document'} No. {record.number}"
    return f"{type_name or 'Văn bản'} số {record.number}"


def originality(record: Record) -> str:
    """Return the degree of originality that a citation must give (Archives Law Art. 26), in Vietnamese."""
    if not record.content:
        return "Tài liệu chưa số hóa" if record.level == Level.DOCUMENT else ""
    stated = code_lists.code_in(code_lists.CONFIDENCE_LEVELS, extra_fields.value_of(record, "confidenceLevel"))
    return _ORIGINALITY.get(stated or "", "Bản điện tử")


def citation(settings: Settings, record: Record, page: int | str = "") -> str:
    """Return the full citation of a record, or of one of its pages, in Vietnamese."""
    fonds = record.fonds.title if record.fonds else ""
    place = f"tr. {page}" if page else ""
    parts = (record.issuer, cited_as(record), f"“{record.title}”", written_dates(record), fonds, record.code, place)
    sentences = ", ".join(filter(None, parts)), originality(record), settings.archive_name, public_url(settings, record)
    return ". ".join(filter(None, sentences))


def neighbours(db: Db, record: Record, shown: sa.ColumnElement[bool]) -> tuple[Record | None, Record | None]:
    """Return the records just before and after this one in its parent, among those that meet `shown`."""
    if record.parent_id is None:
        return None, None
    beside = sa.select(Record).where(Record.parent_id == record.parent_id, shown).limit(1)
    place = sa.tuple_(Record.ordinal, Record.id)
    its = (record.ordinal, record.id)
    before = beside.where(place < its).order_by(Record.ordinal.desc(), Record.id.desc())
    return db.scalar(before), db.scalar(beside.where(place > its).order_by(Record.ordinal, Record.id))


def load_files(db: Db, record_ids: Iterable[int | None]) -> Sequence[Record]:
    """Return these records with their files loaded, so that a list does not query for each."""
    return db.scalars(sa.select(Record).where(Record.id.in_(list(record_ids))).options(*WITH_FILES)).all()


def with_contents(db: Db, records: Iterable[Record], shown: sa.ColumnElement[bool]) -> set[int]:
    """Return the ids of those records that have a child which meets `shown`."""
    ids = [record.id for record in records if record.level != Level.DOCUMENT]
    inside = sa.orm.aliased(Record)
    holding = sa.select(inside.id).where(inside.id.in_(ids), sa.exists().where(Record.parent_id == inside.id, shown))
    return set(db.scalars(holding)) if ids else set()


def children(record: Record, shown: sa.ColumnElement[bool]) -> sa.Select[Record]:
    """Select a record's children that meet `shown`, in order."""
    return sa.select(Record).where(Record.parent_id == record.id, shown).order_by(Record.ordinal, Record.id)


def fonds_titles(db: Db, shown: sa.ColumnElement[bool]) -> dict[str, str]:
    """Return the title of each fonds that meets `shown` by its code, in order of title."""
    fonds = sa.select(Record.code, Record.title).where(Record.level == Level.FONDS, shown)
    return {code: title or code for code, title in db.execute(fonds.order_by(Record.title))}


def documents_counted(db: Db, fonds: Iterable[Record], shown: sa.ColumnElement[bool]) -> dict[int | None, int]:
    """Count the documents that meet `shown` in each of these fonds, by fonds id."""
    counting = sa.select(Record.fonds_id, sa.func.count()).group_by(Record.fonds_id)
    within = Record.fonds_id.in_([one.id for one in fonds])
    return dict(db.execute(counting.where(within, shown, Record.level == Level.DOCUMENT)).all())


def published_topics(db: Db, words: str = "") -> list[Topic]:
    """Return the published topics whose title and description have all of `words`, ignoring accents."""
    wanted = set(vietnamese.folded_words(words))
    topics = db.connection().execute(_TOPICS_WORDS).all()
    ids = [topic_id for topic_id, *texts in topics if wanted <= set(vietnamese.folded_words(" ".join(texts)))]
    return list(db.scalars(sa.select(Topic).where(Topic.id.in_(ids)).order_by(Topic.id))) if ids else []


def records_of(topic: Topic, shown: sa.ColumnElement[bool]) -> sa.Select[Record]:
    """Select a topic's records that meet `shown`, by date."""
    members = sa.select(Record).join(TopicRecord).where(TopicRecord.topic_id == topic.id, shown)
    return members.order_by(Record.date_from, Record.id)


def unused_slug(db: Db, column: InstrumentedAttribute[str], title: str, fallback: str) -> str:
    """Return the last part of an address, made from a title, that no row has in this column yet."""
    stem = "-".join(re.findall(r"[a-z0-9]+", vietnamese.without_accents(title.lower())))[:80] or fallback
    taken = set(db.scalars(sa.select(column).where(column.startswith(stem))))
    return next(slug for slug in (stem, *(f"{stem}-{n}" for n in range(2, len(taken) + 2))) if slug not in taken)


def create_topic(db: Db, title: str) -> Topic:
    """Create an unpublished topic, with a unique slug made from its title."""
    if not title:
        raise BadInput(Message("Give the topic a title."))
    topic = Topic(slug=unused_slug(db, Topic.slug, title, "topic"), title=title)
    db.add(topic)
    db.flush()
    return topic


def set_membership(db: Db, topic: Topic, records: Sequence[Record], member: bool) -> None:
    """Add records to a topic, or take them out of it and of its exhibition."""
    for ids in in_batches(dict.fromkeys(record.id for record in records)):
        links = TopicRecord.topic_id == topic.id, TopicRecord.record_id.in_(ids)
        members = set(db.scalars(sa.select(TopicRecord.record_id).where(*links)))
        if member:
            db.add_all(TopicRecord(topic_id=topic.id, record_id=one) for one in ids if one not in members)
        else:
            db.execute(sa.delete(Exhibit).where(Exhibit.topic_id == topic.id, Exhibit.record_id.in_(members)))
            db.execute(sa.delete(TopicRecord).where(*links))
        db.add_all(IndexChange(record_id=one) for one in ids)


def delete_topic(db: Db, topic: Topic) -> None:
    """Delete a topic with its exhibition, and tell the search index that its records have left it."""
    set_membership(db, topic, db.scalars(records_of(topic, sa.true())).all(), member=False)
    db.flush()
    db.delete(topic)
