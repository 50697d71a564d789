"""Who does which work: owners, internal notes, cover for leave, and the limits on a member of staff.

Start with `owners`. It knows nothing of requests or submissions: each kind of work describes itself as a `Subject`.
"""
