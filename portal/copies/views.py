"""The public verification page."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.messages import Message, Problem
from portal.copies import originals, service, verification
from portal.copies.checking import Check
from portal.copies.models import Copy
from portal.web.context import archive, db
from portal.web.permissions import Who, allow

blueprint = Blueprint("verification", __name__, url_prefix="/verify")


@blueprint.route("", methods=["GET", "POST"])
@allow(Who.ANYONE)
def start() -> ResponseReturnValue:
    if request.method == "POST":
        return _check_upload()
    if typed := request.args.get("code"):
        return redirect(url_for(".by_code", code=service.normal_code(typed[:300]) or "-"))
    return render_template("copies/verify.html", unknown=None)


def _check_upload() -> ResponseReturnValue:
    given = sorted(
        (f for f in request.files.getlist("file") if f.filename), key=lambda f: str(f.filename).lower().endswith(".p7s")
    )
    if not 1 <= len(given) <= 2:
        raise Problem(Message("Choose one file, or a picture or recording together with its .p7s file."))
    with originals.scratch_folder(archive()) as folder:
        paths = [folder / name for name in ("upload", "signature")[: len(given)]]
        for file, path in zip(given, paths, strict=True):
            file.save(path)
        found = verification.verify(db(), *paths)
    return _verdict(found.copy, found.check)


def _verdict(copy: Copy | None, check: Check | None = None) -> str:
    replaced = verification.replaced_records(db(), copy) if copy else set()
    return render_template("copies/verdict.html", check=check, copy=copy, replaced=replaced)


@blueprint.get("/<code>")
@allow(Who.ANYONE)
def by_code(code: str) -> ResponseReturnValue:
    if copy := verification.registered(db(), code):
        return _verdict(copy)
    return render_template("copies/verify.html", unknown=code[:40]), 404
