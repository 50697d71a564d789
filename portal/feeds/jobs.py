from portal.feeds import shelf

HANDLERS = {shelf.JOB: shelf.make}
sweep = shelf.clear_outdated
