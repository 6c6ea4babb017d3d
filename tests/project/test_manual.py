"""The README and the pages under docs/ are true of the product."""

import os
import re
import shlex
import subprocess
import sys

import pytest
import typer

from actistream_cli import COMMANDS, app
from actistream_services.kafka.admin import ensure_topics
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(language):
    return [
        pytest.param(
            code,
            id=f"{page.relative_to(ROOT)}-{number}",
            marks=[pytest.mark.server] * ("ACTISTREAM_BROKER" in code),
        )
        for page in PAGES
        for number, code in enumerate(
            re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S), 1
        )
    ]


@pytest.mark.parametrize("code", blocks("python"))
@pytest.mark.slow
def test_python_examples_run(code, tmp_path, request):
    environment = dict(os.environ)
    if "ACTISTREAM_BROKER" in code:
        kafka = request.getfixturevalue("kafka")
        ensure_topics(kafka)
        environment["ACTISTREAM_BROKER"] = kafka.broker
        code = code.replace('"actistream.', f'"{kafka.topic_prefix}.')
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def options_of(words):
    """The flags of the subcommand that these words name. An unknown one raises."""
    command = typer.main.get_command(app)
    while hasattr(command, "commands") and not words[0].startswith("-"):
        _, command, words = command.resolve_command(typer.Context(command), words)
    return {"--help", *(flag for p in command.params for flag in p.opts + p.secondary_opts)}


@pytest.mark.parametrize("script", blocks("sh"))
def test_shell_examples_use_real_commands_and_flags(script):
    for line in re.findall(r"(?:^|[ /])actistream ([^|&>\n]*)", script.replace("\\\n", " "), re.M):
        words = shlex.split(line, comments=True)
        assert {word.split("=")[0] for word in words if word.startswith("--")} <= options_of(words)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.M) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_is_in_the_manual(name):
    assert any(f"actistream {name}" in page.read_text() for page in PAGES)
