"""The manual's code runs, its links lead somewhere, and nothing public is undocumented."""

import dataclasses
import inspect
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy.special import exp1, j0

import unlaplace
from signals import S, hump_transform, noisy
from unlaplace._cli.arguments import parser

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
GUIDE = ROOT / "docs" / "guide.md"
MODULES = [unlaplace, unlaplace.harmonic, unlaplace.rules, unlaplace.stability, unlaplace.examples]
PUBLIC = {name: item for m in MODULES for name in m.__all__ if callable(item := getattr(m, name))}


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )


def pages_with(language, but=None):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, language) and p != but], ids=lambda p: p.name
    )


@pytest.fixture
def files(command):
    """Those that the manual's examples name."""
    time = np.geomspace(1, 2000, 40)
    decay = noisy(np.exp(-time / 50), 1e-3)
    for name, x, y in [
        ("decay", time, decay),
        ("recovery", time, 1 - 2 * decay),
        ("g", S, hump_transform(S)),
    ]:
        np.savetxt(
            f"{name}.csv", np.c_[x, y], delimiter=",", header="time (ms),signal", comments=""
        )


@pytest.mark.filterwarnings("ignore::unlaplace.UnlaplaceWarning")
@pages_with("python", but=GUIDE)
def test_python_examples_run(page, files):
    exec("\n".join(blocks(page, "python")), {})


# What each example of the guide should find, from the numbers that made its data.
FINDS = {
    "nmr.png": ("result.fraction(33)", 0.4, 0.02),
    "bounds.png": ("1 * (bounds.fraction(55)[0] < 1 / 3 < result.fraction_interval(55)[0])", 1, 0),
    "scattering.png": ("result.z_average_nm", 50, 1.5),
    "lifetimes.png": ("result.amplitude_mean", 0.6 * 0.5 + 0.4 * 2.8, 0.1),
    "rheology.png": ("result.zero_shear_viscosity / (spectrum @ tau)", 1, 0.02),
    "image.png": ("np.median(fraction[share[..., 0] == 0.2])", 0.2, 0.025),
    "map.png": ("result.region(tau2=(0, 45)).share", 0.4, 0.02),
    "function.png": ("result.f[10]", exp1(0.25), 1e-6),
    "signed.png": ("result.f[25]", np.exp(-0.5025) * j0(2.01), 0.01),
}


@pytest.mark.parametrize("picture", FINDS)
@pytest.mark.filterwarnings("ignore:.* piles up at the lower end")  # as a melt's spectrum does
def test_each_example_of_the_guide_runs_alone_and_finds_the_truth(picture, command):
    examples = blocks(GUIDE, "python")
    (code,) = [code for code in examples if picture in code]
    exec(code, names := {})
    expression, truth, tolerance = FINDS[picture]
    assert eval(expression, names) == pytest.approx(truth, abs=tolerance)
    assert Path(picture).exists() and len(examples) == len(FINDS)


@pages_with("sh")
def test_commands_run(page, files, command):
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("unlaplace "):
            words = shlex.split(line, comments=True)[1:]
            outcome = command(
                *(
                    match
                    for word in words
                    for match in (sorted(Path().glob(word)) if "*" in word else [word])
                )
            )
            assert outcome.status == 0, outcome.err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", prose):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_and_argument_is_documented(name):
    item = PUBLIC[name]
    assert re.search(rf"\b{name}\b", (ROOT / "docs" / "api.md").read_text("utf-8"))
    if inspect.isfunction(item) or dataclasses.is_dataclass(item):
        for argument in inspect.signature(item).parameters:
            assert argument.startswith("_") or re.search(rf"\b{argument}\b", item.__doc__), argument


@pytest.mark.parametrize("name", ["distribution", "invert", "distribution2d"])
def test_every_flag_is_documented(name, capsys):
    with pytest.raises(SystemExit):
        parser().parse_args([name, "--help"])
    flags = re.compile(r"--[a-z0-9-]+").findall
    assert set(flags(capsys.readouterr().out)) <= set(
        flags(
            (ROOT / "docs" / ("maps.md" if "2d" in name else "files.md")).read_text("utf-8")
            + "--help"
        )
    )


def in_the_source(pattern):
    files = [*(ROOT / "cpp" / "src").rglob("*.?pp"), *(ROOT / "python").rglob("*.py")]
    return {name for file in files for name in re.findall(pattern, file.read_text("utf-8"))}


def test_the_manual_lists_each_warning_s_code_and_no_other():
    rows = re.findall(r"^\| (`.*?) \|", (ROOT / "docs" / "warnings.md").read_text("utf-8"), re.M)
    codes = in_the_source(r'Code \w+\{\s*"(\w+)"') | in_the_source(r'\[\("(\w+)", words\)\]')
    codes |= in_the_source(r'yield \(?\s*"(\w+)",\s+f"')
    assert set(re.findall(r"`(\w+)`", " ".join(rows))) == codes | {
        "nan",
        "kernel",
        "failed",
        "not_recorded",
    }


def test_each_correction_has_its_row_in_the_model():
    rows = re.findall(r"^\| (`.*?) \|", (ROOT / "docs" / "model.md").read_text("utf-8"), re.M)
    names = in_the_source(r"CORRECTION\((\w+), \d")
    assert len(names) > 20 and names <= set(re.findall(r"`(\w+)`", " ".join(rows)))
