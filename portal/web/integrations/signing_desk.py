"""The API that `phongdoc sign-agent` calls. Each call carries the secret that the desk got when it was paired."""

from typing import Annotated, TypeVar

from flask import Blueprint, abort, make_response, request
from flask.typing import ResponseReturnValue
from pydantic import BaseModel, Field, ValidationError

from indexer.messages import BadInput, Message, Problem
from portal.copies.signing_desk import pairing, signing_queue
from portal.copies.signing_desk.models import Desk
from portal.web.context import db
from portal.web.forms import tidy
from portal.web.language import say
from portal.web.permissions import Who, allow

blueprint = Blueprint("desk", __name__, url_prefix="/desk/v1")
_LARGEST_CALL = 2**20
RowId = Annotated[int, Field(ge=1, lt=2**31)]
Hex = Annotated[str, Field(pattern=r"^([0-9a-f]{2})+$", max_length=4096)]
Call = TypeVar("Call", bound=BaseModel)


class PairingCall(BaseModel):
    """The body of a call to pair a desk: the one-time code, its name, its certificates and a proof of its key."""

    code: str = Field(max_length=100)
    name: str = Field(max_length=200)
    certificates: str = Field(max_length=100_000)
    proof: Hex


class SigningCall(BaseModel):
    """The body of a call about signing: which queued jobs it concerns, and any signatures made so far."""

    errands: list[RowId] = Field(max_length=1000)
    # The SHA-256 of the certificate in the USB token.
    certificate: str = ""
    signatures: dict[RowId, Hex] = Field({}, max_length=1000)


@blueprint.errorhandler(Problem)
def _refusal(problem: Problem) -> ResponseReturnValue:
    db().rollback()
    return {"error": say(problem.message)}, 400


def _parse_body(shape: type[Call]) -> Call:
    request.max_content_length = _LARGEST_CALL
    try:
        return shape.model_validate_json(request.get_data())
    except ValidationError:
        raise BadInput(Message("This is not in the form that is asked for.")) from None


def _calling_desk() -> Desk:
    """Return the desk whose secret the call carries, or answer 401."""
    desk = pairing.authenticate_desk(db(), request.headers.get("Authorization", "").removeprefix("Bearer "))
    unknown = Message("This computer is not paired, or its pairing was revoked.")
    return desk or abort(make_response({"error": say(unknown)}, 401))


@blueprint.post("/pair")
@allow(Who.MACHINES)
def pair() -> ResponseReturnValue:
    """Pair a computer as a signing desk, and return the secret for its later calls."""
    call = _parse_body(PairingCall)
    secret = pairing.pair(db(), call.code, tidy(call.name), call.certificates, call.proof)
    db().commit()
    return {"secret": secret}


@blueprint.post("/waiting")
@allow(Who.MACHINES)
def waiting() -> ResponseReturnValue:
    """List what waits to be signed."""
    _calling_desk()
    db().commit()
    listed = [
        {
            "id": task.job_id,
            "code": task.job.subject,
            "what": say(task.what),
            "records": [{"code": record.code, "title": record.title} for record in records],
        }
        for task, records in signing_queue.waiting(db())
    ]
    return {"errands": listed}


@blueprint.post("/agree")
@allow(Who.MACHINES)
def agree() -> ResponseReturnValue:
    """Record that the person at the desk agrees to sign these jobs with this certificate."""
    desk = _calling_desk()
    call = _parse_body(SigningCall)
    signing_queue.agree(db(), desk, call.errands, call.certificate)
    db().commit()
    return {}


@blueprint.post("/attend")
@allow(Who.MACHINES)
def attend() -> ResponseReturnValue:
    """Take the desk's signatures, and return the next digests to sign and how its jobs stand."""
    desk = _calling_desk()
    call = _parse_body(SigningCall)
    poll = signing_queue.answer_poll(db(), desk, call.errands, call.signatures)
    db().commit()
    return {
        "going": poll.going,
        "stopped": {task: say(cause) for task, cause in poll.stopped.items()},
        "gone": say(Message("It no longer needs signing.")),
        "digests": [{"id": one.id, "errand": one.job_id, "sha256": one.sha256} for one in poll.digests],
    }


@blueprint.post("/leave")
@allow(Who.MACHINES)
def leave() -> ResponseReturnValue:
    """Release the jobs that this desk had agreed to sign."""
    pairing.release_signing_tasks(db(), _calling_desk())
    db().commit()
    return {}
