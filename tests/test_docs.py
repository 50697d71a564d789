import re

import click

from portal.cli import COMMANDS, main
from portal.settings import PREFIX, Settings
from tests.support import packages
from tests.support.tools import ROOT

PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_every_setting_is_documented_and_every_documented_one_exists():
    real = {PREFIX + name.upper() for name in Settings.model_fields} | {"PHONGDOC_DEBUG"}
    assert set(re.findall(r"PHONGDOC_[A-Z0-9_]+", text_of("settings.md"))) == real


def test_every_command_and_option_is_documented():
    rows = {
        found[1]: found[0]
        for found in re.finditer(r"(?m)^\| `phongdoc ((?:user )?[a-z0-9-]+).*", text_of("commands.md"))
    }
    commands = {name: main.get_command(click.Context(main), name) for name in COMMANDS}
    commands |= {f"user {name}": command for name, command in commands.pop("user").commands.items()}
    assert rows.keys() == commands.keys()
    for name, command in commands.items():
        options = [one.opts[0] for one in command.params if isinstance(one, click.Option) and not one.hidden]
        assert [option for option in options if option not in rows[name]] == [], name


def test_the_table_of_the_circular_covers_chapter_six_and_names_real_tests():
    table = text_of("circular.md")
    assert {int(number) for number in re.findall(r"(?m)^\| (\d\d)", table)} == set(range(32, 48))
    written = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert [name for name in re.findall(r"`(test_\w+)`", table) if f"def {name}(" not in written] == []


def test_every_link_between_pages_leads_somewhere():
    links = [
        (page, target)
        for page in PAGES
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > 20
    assert [(page.name, target) for page, target in links if not (page.parent / target).exists()] == []


def test_the_examples_of_the_python_interface_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "letter.pdf").write_bytes(packages.make_pdf("Trang 1", "Trang 2"))
    (tmp_path / "packages").mkdir()
    packages.write_package(tmp_path / "packages/a.zip", [packages.doc("Cầu Long Biên"), packages.doc("Đê")])
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", text_of("python.md"), re.DOTALL)), names)

    (title,) = names["found_titles"]
    assert ("Cầu Long Biên" in title, title in names["titles"], names["check"].verdict) == (True, True, "valid")
