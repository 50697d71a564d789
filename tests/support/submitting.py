"""An archivist's browser, at the pages of a submission."""

import hashlib

import lxml.html


def send_form(client, page, **changes):
    """The page's first form, as it stands but for the changes."""
    values = {}
    for name, value in lxml.html.fromstring(page.text).xpath("//main//form")[0].form_values():
        values.setdefault(name, []).append(value)
    values |= {name.replace("__", "-"): value for name, value in changes.items()}
    return client.post(page.request.path, data=values, follow_redirects=True)


class Submitting:
    def __init__(self, office, client, pick=None):
        self.office, self.client, self._sent = office, client, {}
        self.address = client.post("/staff/intake/submissions", data={} if pick is None else {"pick": pick}).location

    def announce(self, files, stamp="t1"):
        listed = [{"path": path, "size": len(content), "stamp": stamp} for path, content in files.items()]
        return self.client.post(f"{self.address}/announce", json=listed)

    def piece(self, path, content, start=0, end=None, **more):
        about = {"path": path, "size": len(content), "stamp": "t1", "offset": start, **more}
        return self.client.post(f"{self.address}/piece", query_string=about, data=content[start:end])

    def upload(self, files):
        """Send the files. One that was sent before with other bytes has another time, as a browser would give."""
        changed = any(self._sent.get(path, content) != content for path, content in files.items())
        self._sent |= files
        stamp = hashlib.sha256(b"".join(files.values())).hexdigest() if changed else "t1"
        for (path, content), offset in zip(files.items(), self.announce(files, stamp).json["offsets"], strict=True):
            assert offset is None or self.piece(path, content, offset, stamp=stamp).json == {"offset": None}
        return self

    def page(self):
        self.office.work()
        return self.client.get(self.address, follow_redirects=True)

    def check(self, **defaults):
        self.client.post(f"{self.address}/check", data=defaults)
        return self.page()

    def send_form(self, page, **changes):
        return send_form(self.client, page, **changes)

    def pack(self, page):
        self.send_form(page, go="")
        return self.page()

    def decide(self, page, **changes):
        self.send_form(page, **changes)
        return self.page()
