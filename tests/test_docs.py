"""The manual's commands and snippets run, it names only what exists, and its links lead somewhere.

A block's opening fence may name the file that it is, and with `in=` the config that a fragment is a part of.
A command in an HTML comment tries a block that the page itself has no command for.
"""

import json
import re
import shlex
import shutil
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest
import typer

from planner.cli.app import app
from planner.inputs.config_files import load_document
from planner.inputs.yaml_tree import YamlTree

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
COMMANDS = typer.main.get_command(app).commands
# These set up an environment, as .ci/run does, or take minutes.
NOT_RUN = re.compile(r"make (demo|test)|pip install |python benchmarks/|OMP_NUM_THREADS=1 python benchmarks/")


class Block(NamedTuple):
    language: str
    words: list[str]
    text: str


def blocks_of(page):
    pattern = r"(?ms)^ *```(\w+)([^\n]*)\n(.*?)^ *```|<!-- (planner .*?) -->"
    return [
        Block("sh", [], hidden) if hidden else Block(language, words.split(), textwrap.dedent(text))
        for language, words, text, hidden in re.findall(pattern, page.read_text("utf-8"))
    ]


def saved(block):
    """The file's name, or None for output and code."""
    name = next((word for word in block.words if "=" not in word), "snippet.yaml" * (block.language == "yaml"))
    text = block.text
    if whole := next((word[3:] for word in block.words if word.startswith("in=")), None):
        merged = load_document(whole).data | YamlTree(text).data
        text = json.dumps(merged).replace("../examples", "examples")
    if name:
        Path(name).write_text(text, "utf-8")
    return name or None


@pytest.fixture
def samples(tmp_path):
    for folder in ("configs", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks_of(page)], ids=lambda page: page.name)
def test_commands_and_snippets_run(run, samples, request, page):
    blocks, printed = blocks_of(page), ""
    everything = " ".join(block.text for block in blocks)
    for block in blocks:
        if block.language == "csv":
            assert saved(block) in everything, "no command or config reads this file"

    def succeed(*words):
        status, output, errors = run(*words)
        assert status == 0, f"{words}: {errors}"
        return output

    for block in blocks:
        if block.language == "yaml":
            name = saved(block)
            succeed("design" if {"servers", "pools"} & load_document(name).data.keys() else "staff", name)
        elif block.language == "python":
            exec(block.text, {})
        elif block.language == "text":
            assert block.text in printed
        elif block.language == "sh":
            for line in re.findall(r"(?m)^[^#\n].*", block.text):
                if NOT_RUN.match(line):
                    assert all((ROOT / script).exists() for script in re.findall(r"benchmarks/\S+", line))
                    printed = succeed("design", "configs/call-center.yaml") if "demo" in line else printed
                    continue
                if "--cluster" in line:
                    line = re.sub(r"tcp://\S+", request.getfixturevalue("scheduler"), line)
                program, *words = shlex.split(line.partition(" > ")[0], comments=True)
                assert program == "planner"
                printed = succeed(*words)
        else:
            assert block.language in ("csv", "bat")


def flags_of(*commands):
    return {flag for command in commands for each in command.params for flag in each.opts if flag.startswith("--")}


def test_the_flags_in_the_docs_are_those_of_the_commands():
    named = {flag for page in PAGES for flag in re.findall(r"(?<![\w-])--[a-z][\w-]+", page.read_text("utf-8"))}
    of_others = {"--help", "--version", "--output", "--hypothesis-profile"}
    assert named - of_others == flags_of(*COMMANDS.values()) - of_others


def test_every_config_key_is_in_the_docs(run):
    def keys(node):
        if isinstance(node, dict):
            yield from node.get("properties", ())
        for inner in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
            yield from keys(inner)

    code = " ".join(part for page in PAGES for part in re.findall(r"(?s)```.*?```|`[^`]+`", page.read_text("utf-8")))
    known = set(keys(json.loads(run("schema")[1])))
    assert len(known) > 80
    assert known - set(re.findall(r"\$?\w+", code)) == set()


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\(docs/([\w-]+\.md)", PAGES[0].read_text("utf-8")))
    assert linked == {page.name for page in PAGES[1:]}


@every_page
def test_links(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)$", path.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]
