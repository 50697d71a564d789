"""The log's entries in words. They are stored as codes, which its chain of digests fixes for ever."""

import re
from collections.abc import Callable, Mapping

from indexer.messages import Message
from portal import labels
from portal.translation import amount_message

_ACTS = {
    "access.hold released": Message("Released a held file"),
    "access.hidden by upgrade": Message("Hidden by the upgrade"),
    "intake.store purged": Message("Took secret files out of a stored package"),
    "access.lifted": Message("Restriction lifted"),
    "access.lifting undone": Message("Restriction put back"),
    "access.listed": Message("Put on the list of conditional records"),
    "access.unlisted": Message("Taken off the list of conditional records"),
    "access.published": Message("Record published"),
    "access.unpublished": Message("Publishing ended"),
    "access.withdrawn": Message("Record withdrawn"),
    "access.withdrawn as doubtful": Message("Withdrawn at intake, since it may be a restricted document"),
    "access.hidden for its file": Message("Hidden, since its file shows something restricted"),
    "access.closed page found": Message("A closed page was looked for in another scan"),
    "access.restored": Message("Record put back"),
    "access.closed": Message("Record closed until a day"),
    "access.reopened": Message("Record reopened"),
    "access.pages closed": Message("Pages closed"),
    "access.pages reopened": Message("Pages reopened"),
    "account.opened": Message("Account opened"),
    "account.active": Message("Account issued or enabled"),
    "account.refused": Message("Account refused"),
    "account.disabled": Message("Account disabled"),
    "account.closed": Message("Account closed"),
    "account.changed": Message("Account's details changed"),
    "account.looked at": Message("Account's details looked at"),
    "account.linked": Message("Account linked with a sign-in provider"),
    "account.unlinked": Message("Account's link removed"),
    "account.password changed": Message("Password changed"),
    "account.password given": Message("Password given"),
    "account.limits": Message("Limits changed"),
    "work.assigned": Message("Owner changed"),
    "work.released": Message("Left with no owner"),
    "work.noted": Message("Internal note added"),
    "leave.recorded": Message("Leave recorded"),
    "leave.ended": Message("Leave ended"),
    "account.roles": Message("Roles changed"),
    "account.second factor set": Message("Two-step sign-in turned on"),
    "account.second factor cleared": Message("Two-step sign-in turned off"),
    "account.sessions ended": Message("Sessions ended"),
    "backup.restored": Message("Backup restored"),
    **{f"consent.{state}": name for state, name in labels.CONSENT.items()},
    "copies.reviewed": Message("Earlier copies looked over"),
    "copy.deleted": Message("File deleted"),
    "copy.revoked": Message("Copy revoked"),
    "decision.approved": Message("Approved"),
    "decision.refused": labels.STATE["refused"],
    "decision.referred": Message("Sent to the approver"),
    "decision.DIP offered": Message("DIP offered instead"),
    "decision.given up": Message("Ended with a refund"),
    "decision.nothing found": Message("Answered that nothing was found"),
    "decision.records found": Message("Answered with records"),
    "decision.result approved": Message("Result approved"),
    "decision.result submitted": Message("Result sent to the approver"),
    "decision.result sent back": Message("Result sent back"),
    "decision.remake": Message("Made again at no charge"),
    "decision.closed": Message("Closed with no remake or refund"),
    "request.stopped": Message("Something paid for was stopped"),
    "decision.standing approval": Message("Approved under a standing approval"),
    "description.undone": Message("Correction undone"),
    "desk.invited": Message("Pairing code made"),
    "desk.paired": Message("Signing desk paired"),
    "desk.revoked": Message("Signing desk revoked"),
    "desk.agreed": Message("The clerk agreed to sign"),
    "disposal.listed": Message("Listed for disposal"),
    "disposal.kept": Message("Kept from disposal"),
    "disposal.destroyed": Message("Record destroyed"),
    "evidence.opened": Message("Evidence opened"),
    "letter opened": Message("Official letter opened"),
    "request.taken up": Message("Request taken up"),
    "feedback.answered": Message("Complaint or objection answered"),
    "fixity.failed": Message("A file failed its check"),
    "fixity.mended": Message("A file passed its check again"),
    "intake.opened": Message("Submission opened"),
    "intake.decided": Message("Submission decided"),
    "intake.discarded": Message("Submission discarded"),
    **{f"issued.{kind}": Message("Issued: %(kind)s", kind=name) for kind, name in labels.KIND.items()},
    **{f"payment.{outcome}": name for outcome, name in labels.OUTCOME.items()},
    "payment.unmatched": Message("A transfer matched no invoice"),
    "payment.set aside": Message("Transfer set aside"),
    "payment.vnpay resolved": Message("VNPay attempt settled by the cashier"),
    "receipt.provider's number": Message("Receipt's number at the provider recorded"),
    "receipt.voided": Message("A void receipt"),
    "refund.flagged": Message("Refund owed"),
    "refund.made": Message("Refunded"),
    "refund.reversed": Message("Refund reversed"),
    "request.sent": Message("Request sent"),
    "request.cancelled": Message("Request cancelled"),
    "request.completion asked": labels.SLIP["completion"],
    "request.completed": Message("Request completed"),
    "request.erased": Message("Details of a wrong entry erased"),
    "request.letter sent": Message("Letter sent to the reader"),
    "request.extended": labels.SLIP["extension"],
    "search.text cleared": Message("Text opened to search"),
    "search.text held": Message("Text kept out of search"),
    "search.text corrected": Message("A page's text corrected"),
    "search.text restored": Message("A page's corrections withdrawn"),
    "search.text read first": Message("A fonds' text to be read first"),
    "search.transcript saved": Message("Transcript saved"),
    "search.proposal declined": Message("A proposed correction declined"),
    "settings.site page saved": Message("Page of the site saved"),
    "settings.site page deleted": Message("Page of the site deleted"),
    "settings.glossary entry added": Message("Glossary entry added"),
    "settings.glossary entry removed": Message("Glossary entry removed"),
    "settings.abbreviation added": Message("Abbreviation added"),
    "settings.abbreviation removed": Message("Abbreviation removed"),
    "settings.synonym added": Message("Word or place added"),
    "settings.synonym removed": Message("Word or place removed"),
    "settings.sensitive matter added": Message("Sensitive matter added"),
    "settings.sensitive matter removed": Message("Sensitive matter removed"),
    "settings.calendar": Message("Days off"),
    "settings.mandate": Message("Sign-off and delegation"),
    "settings.master key replaced": Message("Master key replaced"),
    "settings.record": Message("Rules of use"),
    "settings.standing copies": Message("Standing approval for copies of open records"),
    "settings.tariff": Message("Tariff"),
    "settings.wording": Message("Wording and notices"),
    "sign-in.failed": Message("Sign-in failed"),
    "sign-in.locked": Message("Sign-in locked"),
}
_CODED = {
    **labels.AREA,
    **labels.ACCESS,
    **labels.CHANNEL,
    **labels.CHARGE,
    **labels.KIND,
    **labels.ROLE,
    **labels.SLIP,
    **dict.fromkeys(("none", "False", "nothing"), Message("No")),
    "True": Message("Yes"),
    "None": Message("As usual"),
    "as packaged": Message("As the package says"),
    "its note on access is no plain statement": Message("Its note on access is unclear"),
    "rare": Message("Rare and precious"),
    "text": Message("Words inside open files"),
    "pages": Message("Searchable; passages only for approved readers"),
    "passages": Message("Searchable; passages shown to everyone"),
    "standing approval": Message("Standing approval for reading open records"),
    "charged": Message("Approved at once; the fee is charged"),
    "free": Message("Approved at once, free of charge"),
    "working": Message("Working day"),
    "(part)": Message("(in part)"),
    "logo": Message("Logo"),
    "test signer": Message("Test signer"),
    "title": Message("Title"),
    "issuer": Message("Issued by"),
    "number": Message("Number and notation"),
    "reasons": Message("Stock reasons"),
    "rules": Message("Reading-room rules"),
    "privacy": Message("Privacy"),
    "duplicate": Message("A duplicate"),
    "expired": Message("Past its retention"),
}
_COUNTED = {
    r"(?P<read>\d+) read, (?P<same>\d+) unchanged": Message("Read: %(read)s. Unchanged: %(same)s.", read=0, same=0),
    r"(?P<all>\d+) checked, (?P<bad>\d+) faults": Message("Checked: %(all)s. Faulty: %(bad)s.", all=0, bad=0),
    r"copy (?P<code>\w{5})": Message("Copy %(code)s…", code=""),
    r"transfer (?P<number>\d+)": Message("Transfer %(number)s", number=0),
    r"submission (?P<number>\d+)": Message("Submission %(number)s", number=0),
    r"(?P<taken>\d+) accepted, (?P<back>\d+) returned": Message(
        "Accepted: %(taken)s. Returned: %(back)s.", taken=0, back=0
    ),
}
_COUNTED_PIECES = {
    r"students (?P<percent>\d+)%": Message("Students pay %(percent)s per cent", percent=0),
    r"rare ×(?P<multiple>\d+)": Message("Rare records cost %(multiple)s times", multiple=0),
    r"confirmed (?P<code>\w+(?: \(\d+\))?)": Message("Confirmed by hand: %(code)s", code=""),
}
Say = Callable[[Message], str]


def label_of_kind(kind: str) -> Message | str:
    """Return the label of an entry's kind, or else that of its family, or else the kind itself."""
    return _ACTS.get(kind) or labels.EVENT.get(kind.partition(".")[0], kind)


def user_in(subject: str) -> int | None:
    """Return the user id in a subject such as "user 12", or None for any other subject."""
    found = re.fullmatch(r"user (\d{1,9})", subject)
    return int(found[1]) if found else None


def in_words(stored: str, say: Say, names: Mapping[int, str], settings: Mapping[str, Message] | None = None) -> str:
    """Return an entry's stored subject or detail in words that `say` translates.

    Archival codes, and what somebody typed, stay as they are. `names` are users' names by id, and `settings` are the
    labels of settings.
    """
    if user_id := user_in(stored):
        return names.get(user_id) or say(Message("A closed account"))
    if whole := _matching_message(stored, _COUNTED):
        return say(whole)
    if owed := re.fullmatch(r"(\d{1,15}) đ; ([^%]+)", stored):  # our own reasons are stored in English
        return f"{say(amount_message(int(owed[1])))}; {say(Message(owed[2]))}"
    if rates := re.match(r"\{('\w+': \d+(?:, )?)*\}", stored):
        stored = re.sub(r"'(\w+)': (\d+)", r"\1: \2 đ", rates[0][1:-1]) + stored[rates.end() :]
    coded = {**(settings or {}), **_CODED}
    return "".join(_piece_in_words(piece, say, coded) for piece in re.split(r"([;,:] )", stored))


def _matching_message(text: str, patterns: Mapping[str, Message]) -> Message | None:
    for pattern, message in patterns.items():
        if found := re.fullmatch(pattern, text):
            return Message(message.template, **found.groupdict())
    return None


def _piece_in_words(piece: str, say: Say, coded: Mapping[str, Message]) -> str:
    if day := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)", piece):
        return "/".join(reversed(day.groups()))
    if amount := re.fullmatch(r"(\d{1,15}) đ", piece):
        return say(amount_message(int(amount[1])))
    if counted := _matching_message(piece, _COUNTED_PIECES):
        return say(counted)
    words = [piece] if piece in coded else piece.split(" ")
    return ", ".join(say(coded[word]) for word in words) if all(word in coded for word in words) else piece
