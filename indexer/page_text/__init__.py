"""Gets the words that a person can read on a page, and judges whether they are right.

Start with `best_reading.read_page`. It takes a PDF's own text (`text_layer`), asks whether that is `language` and
covers the page's `ink`, and runs OCR if not. `transcripts` and `email_files` read two other kinds of text.
"""
