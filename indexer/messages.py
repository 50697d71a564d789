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
        values = {name: v.to_json() if isinstance(v, Message) else v for name, v in self.values.items()}
        return {"template": self.template, "values": values}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Message":
        values = {name: cls.from_json(v) if isinstance(v, dict) else v for name, v in stored["values"].items()}
        return cls(stored["template"], **values)


class Problem(Exception):
    """A refusal that we expected and can explain. It is shown as its message, never as a traceback."""

    def __init__(self, message: Message, field: str = "") -> None:
        """`field` names the input at fault, so that a form can show the message beside it."""
        super().__init__(message)
        self.message = message
        self.field = field
