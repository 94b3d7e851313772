"""Prints the requirements for `make lowest`: each dependency at its declared lower bound."""

import re
import tomllib
from pathlib import Path

# They run no test, and import-linter would pull in a newer rich.
CHECKERS = ("import-linter", "mypy", "ruff", "types-")


def pinned(requirement):
    """`name>=1,<2; marker` as `name==1; marker`."""
    found = re.fullmatch(r"([\w.-]+)>=([\w.]+)[^;]*(;.*)?", requirement)
    if not found:
        raise SystemExit(f"pyproject.toml: write `{requirement}` with a lower bound, as name>=1.2")
    name, version, marker = found.groups(default="")
    return f"{name}=={version}{marker}"


def requirements(project):
    """What users install is pinned; the test tools are not."""
    extras = dict(project["optional-dependencies"])
    tools = [tool for tool in extras.pop("dev") if not tool.startswith(CHECKERS)]
    needed = project["dependencies"] + [entry for extra in extras.values() for entry in extra]
    return [*dict.fromkeys(map(pinned, needed)), *tools]


if __name__ == "__main__":
    text = (Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8")
    print(*requirements(tomllib.loads(text)["project"]), sep="\n")
