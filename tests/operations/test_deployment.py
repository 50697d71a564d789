import re

import pytest
import requests

from tests.support import processes, servers
from tests.support.records import document
from tests.support.tools import ROOT, free_port, tool

pytestmark = pytest.mark.once


def test_the_nginx_example_serves_the_site_over_tls(db, archive, tmp_path):
    record, port = document(db), free_port()
    public, certificate = f"https://127.0.0.1:{port}", tmp_path / "fullchain.pem"
    servers.make_certificate(tmp_path / "key.pem", certificate)
    with processes.serving("--no-worker", proxies=1, base_url=public) as (address, _process):
        example = (ROOT / "deploy/nginx.conf").read_text()
        for theirs, ours in {
            "127.0.0.1:8000": address.removeprefix("http://"),
            "listen 80": f"listen 127.0.0.1:{free_port()}",
            "listen 443": f"listen 127.0.0.1:{port}",
            "/etc/ssl/phongdoc": str(tmp_path),
            "/var/log/nginx": str(tmp_path),
        }.items():
            example = example.replace(theirs, ours)
        folders = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        (tmp_path / "nginx.conf").write_text(f"daemon off; pid pid; events {{}} http {{ {folders} {example} }}")
        with processes.running([tool("nginx"), "-p", tmp_path, "-e", "stderr", "-c", "nginx.conf"]):
            http = requests.Session()
            page = servers.wait_until(
                lambda: http.get(f"{public}/records/{record.code}", verify=certificate), "nginx", 30
            )
            form = {"csrf_token": re.search(r'name="csrf_token" value="(.+?)"', page.text)[1], "code": record.code}
            added = http.post(f"{public}/basket", form, headers={"Referer": page.url}, verify=certificate)
    assert (added.url.partition("#")[0], "Đã có trong giỏ" in added.text) == (page.url, True)
    assert record.code not in (tmp_path / "phongdoc.log").read_text()
