"""Fields of the circular's records that are shown and searched although they have no column of their own."""

from indexer.messages import Message

SHOWN_FIELDS = {
    "eventName": Message("Event"),
    "photoPlace": Message("Place"),
    "recordPlace": Message("Place"),
    "autograph": Message("Handwritten notes"),
    "inforSign": Message("Information sign"),
    "archivesNumber": Message("Archive number"),
    "paperFileCode": Message("Code of the paper dossier"),
    "numberOfPaper": Message("Sheets"),
}
SEARCHED_FIELDS = frozenset(SHOWN_FIELDS) - {"numberOfPaper"}
