"""The examples in the README and the manual run, and print what the pages show."""

import doctest
import re

import pytest

from depcalc.runtime.limits import LIMITS
from tests.manual import BLOCK, PAGES, replay, save
from tests.support import MISTAKES, ROOT, ids, run


@pytest.mark.parametrize("page", PAGES, ids=ids(PAGES))
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    for language, body in BLOCK.findall(text):
        if language == "yaml":
            path = save(body)
            if path.parent.name != "handed_in":
                assert run("solve", path).exit_code == (2 if "(has errors)" in body else 0), path
        elif language == "console":
            assert replay(body) == body
    python = "\n".join(body for _, body in BLOCK.findall(text) if body.startswith(">>>"))
    session = doctest.DocTestParser().get_doctest(python, {}, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(session).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=ids(PAGES))
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!http)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_limit_and_mistake_is_listed():
    errors, checking = (
        (ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("errors.md", "checking.md")
    )
    assert [
        name for name, (default, _) in LIMITS.items() if f"| `{name}` | {default:,} |" not in errors
    ] == []
    assert [id for id in MISTAKES if f"`{id}`" not in checking] == []
