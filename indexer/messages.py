"""Words for people, kept apart from their values so that the portal can translate them."""

from typing import Any


class Message:
    """An English template with `%(name)s` places, and the values for them.

    The template must be a literal: the translation catalogue is collected from `Message("…")` calls.
    A value may itself be a Message.
    """

    def __init__(self, template: str, /, **values: "str | int | Message") -> None:
        self.template = template
        self.values = values

    def __str__(self) -> str:
        return self.template % self.values

    def __repr__(self) -> str:
        return f"Message({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash(str(self))

    def to_json(self) -> dict[str, Any]:
        """Return the template and its values as JSON that `from_json` can read back."""
        values = {name: v.to_json() if isinstance(v, Message) else v for name, v in self.values.items()}
        return {"template": self.template, "values": values}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Message":
        """Rebuild a message from what `to_json` gave."""
        values = {name: cls.from_json(v) if isinstance(v, dict) else v for name, v in stored["values"].items()}
        return cls(stored["template"], **values)


class Problem(Exception):
    """An expected failure that we can explain. It is shown as its message, never as a traceback.

    Catch this, and raise one of its three kinds: `BadInput`, `Conflict` or `Outage`.
    """

    def __init__(self, message: Message, field: str = "") -> None:
        """Keep the message. `field` names the input at fault, so that a form can show the message beside it."""
        super().__init__(message)
        self.message = message
        self.field = field


class BadInput(Problem):
    """A fault in what was given: a form's field, an argument, a file or a setting. Whoever gave it must change it."""


class Conflict(Problem):
    """An action that is well formed, but that the present state does not allow, or not to this user.

    A colleague got there first, the invoice is already paid, or the request is the user's own.
    """


class Outage(Problem):
    """A failure of something that we depend on: a disk, a key, a program or another service. The user is not at fault.

    A job waits without limit only for `portal.jobs.failures.TryLater`, which is one of these.
    """
