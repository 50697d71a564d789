"""What belongs to a reader, and not to one request.

Start with `shelf`: what they can read now, and their bookmarks. `notes` finds and edits those, `feedback` has their
ratings and complaints, and `personal_data` exports or erases all that is held about them.
"""
