from portal.reports import service

HANDLERS = {"draft": service.draft, "publish": service.publish}
