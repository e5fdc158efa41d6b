"""Runs the examples in the pages and the docstrings. docs/development.md gives the conventions."""

import doctest
import inspect
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import knapcore

ROOT = Path(__file__).resolve().parents[1]
README = ROOT / "README.md"
PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("CHANGELOG.md"), *ROOT.glob("docs/*.md")])
PUBLIC = {name: getattr(knapcore, name) for name in knapcore.__all__}
OPTIONAL = {
    "dask",
    "distributed",
    "matplotlib",
    "numba",
    "openpyxl",
    "pandas",
    "polars",
    "pyarrow",
    "scipy",
    "tqdm",
}
BLOCK = re.compile(r"(<!-- not run -->\s*)?^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
LENIENT = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

needs_a_shell = pytest.mark.skipif(os.name != "posix", reason="the commands are for a POSIX shell")


def blocks(page, *languages):
    """The language, the text and the first line's number of each block that is to be run."""
    text = page.read_text(encoding="utf-8")
    return [
        (block[2], block[3], text.count("\n", 0, block.start(3)))
        for block in BLOCK.finditer(text)
        if block[2] in languages and not block[1]
    ]


def pages_with(*languages):
    pages = [page for page in PAGES if blocks(page, *languages)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def public_calls():
    """The package's functions and its classes' own methods by name, and `Problem` itself."""
    calls = {"Problem": knapcore.Problem}
    for name, public in PUBLIC.items():
        if inspect.isfunction(public):
            calls[name] = public
        elif inspect.isclass(public):
            for member in vars(public):
                if not member.startswith("_") and inspect.isroutine(getattr(public, member)):
                    calls[f"{name}.{member}"] = getattr(public, member)
    return calls


def examples_of(page):
    return "".join(text for _, text, _ in blocks(page, "python", "pycon", "console"))


def skip_if_a_library_is_missing(text):
    """Imports show what the Python examples need, and some options what the commands need."""
    needed = OPTIONAL.intersection(re.findall(r"(?:import|from) (\w+)", text))
    signs = {"--plot": "matplotlib", ".xlsx": "openpyxl", "progress=True": "tqdm"}
    for library in needed | {library for sign, library in signs.items() if sign in text}:
        pytest.importorskip(library)


def shell(command):
    define = f'knapcore() {{ {shlex.quote(sys.executable)} -m knapcore "$@"; }}'
    location = {"PYTHONPATH": str(Path(knapcore.__file__).parents[1]), "PYTHONUTF8": "1"}
    return subprocess.run(
        ["/bin/sh", "-c", f"{define}\n{command}"],
        env=os.environ | location | {"PATH": os.environ["PATH"] + os.pathsep + os.defpath},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=120,
    )


@pytest.fixture
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pages_with("python", "pycon")
def test_python_examples_run_and_print_what_is_shown(page, beside_the_examples):
    skip_if_a_library_is_missing(examples_of(page))
    names = {"__name__": "__main__"}
    for language, text, line in blocks(page, "python", "pycon"):
        if language == "python":
            exec(compile("\n" * line + text, page, "exec"), names)
        else:
            session = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), line)
            result = doctest.DocTestRunner(optionflags=LENIENT).run(session, clear_globs=False)
            assert not result.failed
            names = session.globs


@pytest.mark.parametrize("name", public_calls())
def test_each_public_call_has_an_example_that_prints_what_is_shown(name):
    text = inspect.getdoc(public_calls()[name])
    skip_if_a_library_is_missing(text)
    session = doctest.DocTestParser().get_doctest(text, PUBLIC, name, None, 0)
    result = doctest.DocTestRunner(optionflags=LENIENT).run(session)
    assert result.attempted and not result.failed


@needs_a_shell
@pages_with("console")
def test_commands_print_what_is_shown(page, beside_the_examples):
    skip_if_a_library_is_missing(examples_of(page))
    for _, text, _ in blocks(page, "console"):
        for command, shown in COMMAND.findall(text):
            ran = shell(command)
            story = f"$ {command}\n{ran.stdout}"
            assert (ran.returncode != 0) == ("error" in shown), story
            if shown.strip():
                assert doctest.OutputChecker().check_output(shown, ran.stdout, LENIENT), story


@needs_a_shell
def test_the_readmes_first_command_proves_an_optimum(beside_the_examples):
    # Its set-up is that of the README's test command, which CI runs word for word.
    line = re.search(r"^python3 -m venv .*/(knapcore solve .*)", README.read_text("utf-8"), re.M)
    ran = shell(f"{line[1]} --json")
    assert ran.returncode == 0, ran.stdout
    assert '"optimal": true' in ran.stdout


def test_the_readme_lists_every_page():
    table = README.read_text("utf-8").partition("## The manual")[2]
    listed = {Path(link).name.lower() for link in re.findall(r"\]\((.*?\.md)\)", table)}
    assert listed == {page.name.lower() for page in PAGES if page != README}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings_that_exist(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        if target.suffix not in (".md", ".png"):
            continue  # A wheel is tested without the rest of the source.
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
