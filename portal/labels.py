"""The names that people see for coded values."""

from indexer.messages import Message

ACCESS = {
    "open": Message("Open"),
    "conditional": Message("Conditional access"),
    "held": Message("Access not yet set"),
    "secret": Message("Secret"),
}
LEVEL = {"fonds": Message("Fonds"), "dossier": Message("Dossier"), "document": Message("Document")}
MEDIUM = {
    "text": Message("Text"),
    "picture": Message("Picture"),
    "sound": Message("Sound recording"),
    "video": Message("Video recording"),
}
DIGITISED = {"yes": Message("Digitised"), "no": Message("Not digitised")}
LANGUAGE = {
    "vie": Message("Vietnamese"),
    "eng": Message("English"),
    "fra": Message("French"),
    "rus": Message("Russian"),
    "zho": Message("Chinese"),
    "hani": Message("Hán Nôm"),
}
AREA = {
    "service": Message("Serving readers"),
    "intake": Message("Intake"),
    "description": Message("Description and access"),
}
ROLE = {
    "archivist": Message("Archivist"),
    "approver": Message("Approver"),
    "cashier": Message("Cashier"),
    "administrator": Message("Administrator"),
    "head": Message("Head of the archive"),
    "agency": Message("Officer of the state agency"),
}
ACCOUNT_STATE = {
    "pending": Message("Waiting to be issued"),
    "active": Message("In use"),
    "refused": Message("Refused"),
    "disabled": Message("Disabled"),
    "closed": Message("Closed"),
}
# Annex V's purpose and feeObjectType.
PURPOSE = {"01": Message("Personal"), "02": Message("Official"), "03": Message("Special official")}
CATEGORY = {
    "10": Message("No priority"),
    "01": Message("Pupil, student or doctoral student"),
    "02": Message("Relative of a martyr"),
    "03": Message("War invalid or sick soldier"),
    "04": Message("Member of the resistance"),
    "05": Message("Person who helped the revolution"),
    "06": Message("Keeper of a fallen soldier's family altar"),
    "07": Message("Pensioner"),
    "08": Message("Person disabled by work or an accident at work"),
    "09": Message("Person with an occupational disease"),
    "donor": Message("Donor or depositor of these records"),
}
KIND = {
    "view": Message("Reading"),
    "plain": Message("Plain copy"),
    "certified": Message("Certified copy"),
    "dip": Message("Certified package (DIP)"),
    "catalogue": Message("Catalogue on a subject"),
    "extracts": Message("Extracts"),
    "synthesis": Message("Synthesis report"),
    "statistics": Message("Statistics"),
    "search": Message("Search by the archive"),
}
KIND_HINT = {
    "view": Message("Read the pages in your browser. They cannot be downloaded."),
    "plain": Message("A file marked “BẢN SAO”, for study and reference."),
    "certified": Message("A copy with the archive's digital signature, for use in official procedures."),
    "dip": Message("The original files, unchanged, with a signed certificate. For agencies and courts."),
    "catalogue": Message("A list of the records on your subject, as PDF and Excel."),
    "extracts": Message("Passages on your subject, word for word, each with its source. Signed."),
    "synthesis": Message("Passages grouped by theme and date, with a timeline. Signed."),
    "statistics": Message("Figures on the holdings, their management and their use."),
    "search": Message("Our staff look for you, free of charge, and tell you what they found or where they looked."),
}
DELIVERY = {
    "account": Message("In my account"),
    "email": Message("By e-mail"),
    "counter": Message("On paper, at the archive"),
    "post": Message("On paper, by post"),
}
STATE = {
    "submitted": Message("Waiting for a decision"),
    "referred": Message("With the approver"),
    "approved": Message("Waiting for payment"),
    "paid": Message("Being prepared"),
    "ready": Message("Ready"),
    "to_hand_over": Message("To be handed over"),
    "handed_over": Message("Handed over"),
    "expired": Message("Period ended"),
    "refused": Message("Refused"),
    "cancelled": Message("Cancelled"),
    "lapsed": Message("Lapsed unpaid"),
    "withheld": Message("No longer available"),
    "answered": Message("Answered"),
}
STOP_CAUSE = {
    "restricted": Message("The archive has restricted or withdrawn the record since it was approved."),
    "page_closed": Message("The archive has closed a page of the record since it was approved."),
    "source_restricted": Message("It holds or quotes a record that the archive has since restricted or withdrawn."),
    "source_page_closed": Message("It holds or quotes a page that the archive has since closed."),
    "revoked": Message("The archive has revoked the copy, so it is no longer valid."),
    "view_page_closed": Message(
        "The archive has closed one or more pages since it was approved. The other pages can still be read."
    ),
    "file_lost": Message("The file that was made for you is missing from the archive's server."),
}
WAY = {
    "online": Message("Online"),
    "counter": Message("At the counter"),
    "post": Message("By post"),
    "portal": Message("National Public Service Portal"),
}
ACTING_FOR = {
    "self": Message("Myself"),
    "relative": Message("A relative"),
    "organisation": Message("An organisation"),
}
CONSENT = {
    "asked": Message("The agency has been asked"),
    "given": Message("Consent given"),
    "refused": Message("Consent refused"),
}
SLIP = {
    "receipt": Message("Slip of receipt and appointment"),
    "completion": Message("Slip asking to complete the request"),
    "refusal": Message("Slip of refusal"),
    "extension": Message("Slip of apology and extension"),
}
FEEDBACK = {"rating": Message("Rating"), "complaint": Message("Complaint"), "objection": Message("Objection")}
SCORE = {
    5: Message("Very satisfied"),
    4: Message("Satisfied"),
    3: Message("Neither satisfied nor dissatisfied"),
    2: Message("Dissatisfied"),
    1: Message("Very dissatisfied"),
}
CHARGE = {
    "read_dossier": Message("Reading, per dossier"),
    "read_document": Message("Reading, per stand-alone document"),
    "read_minute": Message("Listening or watching, per minute"),
    "copy_page": Message("Digital copy, per page"),
    "copy_minute": Message("Copy of sound or video, per minute"),
    "print_page": Message("Print from a digitised record, per page"),
    "photocopy_page": Message("Photocopy, per page"),
    "certification": Message("Certification, per document"),
    "postage": Message("Postage"),
    "catalogue": KIND["catalogue"],
    "extracts": KIND["extracts"],
    "synthesis": KIND["synthesis"],
    "statistics": KIND["statistics"],
}
INVOICE_STATE = {
    "open": Message("Waiting for payment"),
    "paid": Message("Paid"),
    "lapsed": Message("Lapsed unpaid"),
    "cancelled": Message("Cancelled"),
}
CHANNEL = {"counter": Message("At the counter"), "transfer": Message("Bank transfer"), "vnpay": Message("VNPay")}
OUTCOME = {
    "settled": Message("Payment recorded"),
    "wrong_amount": Message("The amount is not the invoice's"),
    "already_paid": Message("The invoice was already paid"),
    "late": Message("Paid after the order ended"),
    "reversed": Message("Reversed"),
}
MOVEMENT = {
    "charged": Message("Fee charged"),
    "waived": Message("Fee reduced"),
    "ended": Message("No longer due"),
    "received": Message("Money received"),
    "applied": Message("Applied to the fee"),
    "unusable": Message("Owed back: it paid no fee"),
    "credited": Message("Owed back: part of a fee"),
    "refunded": Message("Refund"),
}
# By the first part of an audit entry's kind.
EVENT = {
    "access": Message("Change of access"),
    "account": Message("Account"),
    "backup": Message("Backup"),
    "consent": Message("Consent of the agency or the owner"),
    "copy": Message("Register of copies"),
    "desk": Message("Signing desk"),
    "disposal": Message("Disposal"),
    "feedback": Message("Feedback"),
    "search": Message("Personal text"),
    "decision": Message("Decision"),
    "description": Message("Correction"),
    "intake": Message("Intake"),
    "downloaded": Message("Downloaded"),
    "fixity": Message("Integrity check"),
    "handed over": Message("Handed over"),
    "issued": Message("Issued"),
    "mailed": Message("Sent by e-mail"),
    "payment": Message("Payment"),
    "previewed": Message("Previewed by staff"),
    "printed": Message("Printed"),
    "receipt": Message("Receipt"),
    "refund": Message("Refund"),
    "request": Message("Request"),
    "settings": Message("Change of settings"),
    "sign-in": Message("Sign-in"),
    "viewed": Message("Read online"),
}
