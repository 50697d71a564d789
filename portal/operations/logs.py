"""Logs as one JSON object a line, on standard error."""

import json
import logging
import re
import traceback
from datetime import UTC, datetime

# What a library or an error might quote: addresses, identification and phone numbers, codes in paths.
_PERSONAL = re.compile(
    r"[^\s\"'<>]+@[^\s\"'<>]+|\+?\d{9,}|(?<=/verify/)\S+|(?<=/confirm/)\S+|(?<=/reset-password/)\S+|\?\S+=\S*"
    r"|(?<=/alerts/stop/)\S+"
)


class JsonLines(logging.Formatter):
    """A log formatter that writes JSON, with personal data removed."""

    def format(self, record: logging.LogRecord) -> str:
        """Return the log record as one line of JSON."""
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "source": record.name,
            "message": _PERSONAL.sub("[removed]", record.getMessage()),
            **getattr(record, "facts", {}),
        }
        if record.exc_info and (error := record.exc_info[1]):
            # An error's own words may quote a reader's; its type and place are enough to find the fault.
            line["error"] = type(error).__name__
            line["trace"] = [
                f"{frame.filename}:{frame.lineno} {frame.name}" for frame in traceback.extract_tb(error.__traceback__)
            ]
        return json.dumps(line, ensure_ascii=False)


def start(requests: bool = True) -> None:
    """Send the process's logs to standard error as JSON. `requests` says whether each web request is logged."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("portal").setLevel(logging.INFO if requests else logging.WARNING)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    logging.getLogger("elastic_transport").setLevel(logging.ERROR)
