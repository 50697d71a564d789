from contextlib import contextmanager

import pytest
import sqlalchemy as sa

from indexer.messages import Problem
from portal.audit.models import AuditEntry


@contextmanager
def refused(words, field=""):
    """The block raises a Problem with exactly these words, for this field."""
    with pytest.raises(Problem) as raised:
        yield
    assert (str(raised.value), raised.value.field) == (words, field)


def logged(db, kind):
    """Commits, and gives the audit entries whose kind starts so: kind, actor, subject and detail."""
    db.commit()
    columns = sa.select(AuditEntry.kind, AuditEntry.actor_id, AuditEntry.subject, AuditEntry.detail)
    return [tuple(row) for row in db.execute(columns.where(AuditEntry.kind.startswith(kind)).order_by(AuditEntry.id))]
