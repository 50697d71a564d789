"""Three rules about requests and money are each written in one place, and nothing goes round that place."""

import ast
from functools import cache
from pathlib import Path

import pytest

import portal
from portal.access import staff_restrictions
from portal.fees import invoice_states
from portal.fees.invoice_states import InvoiceStep
from portal.fees.models import Invoice, InvoiceState
from portal.requests import lifecycle
from portal.requests.correspondence import slips
from portal.requests.fulfilment import printouts
from portal.requests.payments import invoice_loading
from tests.support.bare_requests import bare_request
from tests.support.records import document
from tests.support.refusals import refused

ROOT = Path(portal.__file__).parent
INVOICE_STEPS = {
    "open": {"PAY": "paid", "WAIVE_IN_FULL": "paid", "LAPSE": "lapsed", "CANCEL": "cancelled"},
    "lapsed": {"PAY": "paid", "CANCEL": "cancelled"},
    "paid": {"REOPEN": "open"},
}


@cache
def sources():
    paths = (path for path in ROOT.rglob("*.py") if "migrations" not in path.parts)
    return {path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8") for path in paths}


def files_with(word, is_wanted=None):
    """Return the source files that hold the word and, if `is_wanted` is given, a syntax node that it accepts."""
    found = {name: text for name, text in sources().items() if word in text}
    return {name for name, text in found.items() if not is_wanted or any(map(is_wanted, ast.walk(ast.parse(text))))}


def test_the_locks_for_staff_refuse_their_own_request(db, office):
    request = bare_request(db)
    with refused("Nobody decides their own request."):
        lifecycle.lock_to_decide(db, request.id, request.reader)
    with refused("Nobody confirms their own payment."):
        lifecycle.lock_for_cashier(db, request.id, request.reader)
    assert lifecycle.lock_to_decide(db, request.id, office.cashier) is request
    assert lifecycle.lock_for_cashier(db, request.id, office.cashier) is request
    assert lifecycle.lock_for_cashier(db, request.id, None) is request


def test_nobody_prints_or_completes_their_own_request(db, office):
    record = document(db, pages=["mot"])
    request = office.serve("plain", record, delivery="post", address="1 Phố Mẫu")
    with refused("Nobody decides their own request."):
        printouts.printout(db, request.items[0], record.files[0], request.reader)
    assert not office.copies(request)
    with refused("Nobody decides their own request."):
        slips.note_completed(db, request.id, request.reader)


def test_only_the_lock_refuses_ones_own_request():
    def refuses_the_reader(node):
        if not isinstance(node, ast.If) or not isinstance(node.body[0], ast.Raise):
            return False
        return "reader_id" in ast.unparse(node.test)

    assert files_with("reader_id", refuses_the_reader) == {"requests/lifecycle.py"}


def test_no_view_records_a_refund_without_the_lock():
    callers = files_with("mark_refunded(") | files_with("reversals.reverse_entry(")
    assert not {name for name in callers if name.startswith("web/")}


@pytest.mark.parametrize(
    "load",
    [
        lambda db, request, code: invoice_loading.invoice_for_payment(db, code),
        lambda db, request, code: invoice_loading.request_for_payment(db, request.code).invoices[0],
        lambda db, request, code: db.scalars(invoice_loading.invoices_for_payment(db)).one(),
    ],
    ids=["invoice", "request", "list"],
)
def test_an_invoice_loaded_for_payment_charges_nothing_for_a_restricted_record(archive, db, office, load):
    kept, hidden = document(db, pages=["a"]), document(db, pages=["b"])
    request = office.approve(office.ask("plain", kept, hidden))
    (invoice,) = request.invoices
    assert invoice.fee == 2_000
    staff_restrictions.set_withdrawn(db, hidden, True, None, "")
    db.commit()
    with archive.session() as fresh:
        assert load(fresh, request, invoice.code).fee == 1_000


@pytest.mark.parametrize("settings", [{"bank_bin": "970415", "bank_account": "123456"}])
def test_no_transfer_code_is_drawn_for_a_record_that_was_just_withdrawn(db, office, signed_in):
    request = office.approve(office.ask("plain", record := document(db, pages=["a"])))
    reader, address = signed_in(office.reader), f"/invoices/{request.invoices[0].code}/qr.png"
    assert reader.get(address).status_code == 200
    staff_restrictions.set_withdrawn(db, record, True, None, "")
    db.commit()
    assert reader.get(address).status_code == 404


def test_only_the_loaders_correct_a_fee_before_payment():
    assert files_with("stop_charging_for_restricted") == {"requests/payments/invoice_loading.py"}


def test_an_invoice_takes_these_steps_and_no_others():
    for state in InvoiceState:
        for step in InvoiceStep:
            invoice = Invoice(state=state)
            if target := INVOICE_STEPS.get(state, {}).get(step.name):
                invoice_states.move(invoice, step)
            else:
                with refused("Somebody has just dealt with this. The page now shows how it stands."):
                    invoice_states.move(invoice, step)
            assert invoice.state == (target or state)


def test_only_the_table_assigns_an_invoices_state():
    def assigns_it(node):
        if isinstance(node, ast.Call):
            return ast.unparse(node.func).endswith("update") and "Invoice" in map(ast.unparse, node.args)
        if not isinstance(node, ast.Assign):
            return False
        targets = " ".join(map(ast.unparse, node.targets))
        return "invoice.state" in targets or (".state" in targets and "InvoiceState" in ast.unparse(node.value))

    assert files_with("nvoice", assigns_it) == {"fees/invoice_states.py"}
