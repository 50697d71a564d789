"""The commands `copy` and `verify`, as a script would call them."""

import json

from tests.support.site import ID_NUMBER


def issue(phongdoc, out, *codes, kind="certified"):
    """The exit status, the files, and what went to standard error. `codes` may end with more options."""
    who = ("--recipient", "Người Nhận Mẫu", "--id-number", ID_NUMBER, "--purpose", "Làm hồ sơ")
    result = phongdoc("copy", "--kind", kind, *who, "--out", out, "--json", *codes)
    return result.exit_code, json.loads(result.stdout)["files"], result.stderr


def verdict(phongdoc, *arguments):
    result = phongdoc("verify", *arguments, "--json")
    answer = json.loads(result.stdout)
    assert result.exit_code == (answer["verdict"] != "valid")
    return answer
