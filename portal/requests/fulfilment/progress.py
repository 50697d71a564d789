"""Says how far a request has come, for the four steps that its reader is shown."""

from collections.abc import Collection

from portal.requests.models import State

_STEP_AT = {
    **dict.fromkeys((State.SUBMITTED, State.REFERRED), 2),
    State.APPROVED: 3,
    **dict.fromkeys((State.PAID, State.READY, State.TO_HAND_OVER, State.HANDED_OVER, State.ANSWERED), 4),
}


def step_reached(states: Collection[State]) -> int | None:
    """Return the step of the request's slowest item: 2 for the decision, 3 for the fee and 4 for the result.

    Step 1 is sending it. A request whose items were all refused, cancelled, stopped or expired is at no step.
    """
    return min((_STEP_AT[state] for state in states if state in _STEP_AT), default=None)
