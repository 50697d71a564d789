"""Gives search the words on every page, after intake: by OCR, from Office files and e-mails, and from people.

Start with `reading_job`, which works through the `reading_queue`, and `progress`, which says how far it is.
`correcting` takes what staff and readers type. Both write through `storing`. No file or copy is ever changed.
"""
