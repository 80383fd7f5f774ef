"""Records a release: `python tests/release/record.py FOLDER`, with that release installed.

It writes pickles and saved files of everything that users store, the values that each must still
hold, and the release's interface. Later releases are tested against the folder, which never
changes.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import pickle
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas

import unlaplace
from unlaplace._cli import main

MODULES = ["", ".harmonic", ".rules", ".stability", ".examples"]
TIME, S = np.geomspace(1, 2000, 24), np.linspace(0, 7, 29)
RANDOM = np.random.default_rng(0)
DECAY = 0.4 * np.exp(-TIME / 10) + 0.6 * np.exp(-TIME / 150) + RANDOM.normal(0, 1e-3, 24)
SQUARED = 0.8 * np.exp(-2 * TIME / 80) + RANDOM.normal(0, 1e-3, 24)
G = 1 / (1 + S) ** 2 + RANDOM.normal(0, 1e-5, 29)
MODES = 1j * TIME / 100 / (1 + 1j * TIME / 100) * RANDOM.normal(1, 1e-3, 24)
CHANNELS = np.arange(200.0)
PULSE = 1e4 * np.exp(-0.5 * ((CHANNELS - 40) / 2) ** 2)
COUNTS = RANDOM.poisson(np.convolve(PULSE, np.exp(-CHANNELS / 20))[:200] + 5)
MAP = np.outer(1 - 1.9 * np.exp(-TIME / 200), np.exp(-TIME / 50)) + RANDOM.normal(0, 1e-3, (24, 24))
ROWS = DECAY + RANDOM.normal(0, 1e-2, (16, 24))
ECHOES = 10.0 * np.arange(1, 25)
TRAIN = np.exp(-ECHOES / 80) + RANDOM.normal(0, 1e-3, 24)
CREEP = 0.2 - np.expm1(-TIME / 30) + TIME / 2000 + RANDOM.normal(0, 1e-3, 24)
OPTICS = {
    "angle": 90, "wavelength": 633, "viscosity": 0.89, "temperature": 298, "refractive_index": 1.33,
}  # fmt: skip
COMMANDS = [
    "distribution decay.csv",
    "distribution decay.csv --method logtime --noise 0.001 --workers 1 --x 1 --y 2",
    "distribution decay.csv --sigma 3 --tau 1 2000 30 --offset --skip 1 --unit s",
    "distribution decay.csv decay.csv --y 2",
    "distribution dls.csv --kernel dls "
    + " ".join(f"--{name.replace('_', '-')} {value}" for name, value in OPTICS.items()),
    "invert g.csv --t 0 5 6 --nonneg --shift 0",
    "invert g.csv --beta 0.001 --mollifier gauss",
    "invert g.csv --method harmonic --rule power",
    "invert g.csv g.csv",
    "distribution moduli.csv",
    "distribution counts.csv --response pulse.csv",
    "distribution counts.csv counts.csv --response pulse.csv",
    "distribution counts.csv --origin 46",
    "distribution dls.csv dls.csv --kernel dls --duration 30",
    "distribution2d map.csv --units ms ms --tau1 5 2000 12 --tau2 5 2000 12 --region 0 99 0 99",
    "distribution decay.csv decay.csv --joint",
    "distribution rows.csv --pool --below 50",
    "distribution decay.csv --modulus --discrete 2",
    "distribution decay.csv --below 20 --below 50",
    "distribution counts.csv --response pulse.csv --period 200",
    "distribution creep.csv --kernel creep",
    "distribution train.csv --kernel cpmg --t1 1000",
    "distribution dls.csv --kernel dls --weight volume "
    + " ".join(f"--{name.replace('_', '-')} {value}" for name, value in OPTICS.items()),
]


def write_inputs():
    for name, header, columns in [
        ("decay", "time (ms),signal,sigma", [TIME, DECAY, 1e-3 + 0 * TIME]),
        ("dls", "lag (us),signal", [TIME, SQUARED]),
        ("g", "s,g", [S, G]),
        ("moduli", "f (Hz),G' (Pa),G'' (Pa)", [TIME, MODES.real, MODES.imag]),
        ("counts", "time (ns),counts", [CHANNELS, COUNTS]),
        ("pulse", "time (ns),counts", [CHANNELS, PULSE]),
        ("map", ",".join(["", *map(str, TIME)]), [TIME, *MAP.T]),
        ("rows", ",".join(["time (ms)", *(f"well {n}" for n in range(len(ROWS)))]), [TIME, *ROWS]),
        ("creep", "time (s),compliance", [TIME, CREEP]),
        ("train", "time (ms),signal", [ECHOES, TRAIN]),
    ]:
        np.savetxt(f"{name}.csv", np.transpose(columns), delimiter=",", header=header, comments="")


def plans():
    """Each with a signal to solve."""
    tau, t, optics = np.geomspace(1, 2000, 30), [0.5, 1, 2], unlaplace.Optics(**OPTICS)
    return {
        "plan": (unlaplace.Plan(TIME, tau, offset=True, skip=1, unit="ms"), DECAY),
        "plan_dls": (unlaplace.Plan(TIME, tau, kernel="dls", unit="us", optics=optics), SQUARED),
        "plan_invert": (unlaplace.Plan.for_invert(S, t, rule="power", mollifier="gauss"), G),
        "plan_moduli": (unlaplace.Plan(TIME, kernel="moduli", unit="Hz"), MODES),
        "plan_own": (unlaplace.Plan(TIME, tau, kernel=lambda x, tau: np.exp(-x / tau)), DECAY),
        "plan_origin": (unlaplace.Plan(CHANNELS, origin=46), COUNTS),
        "plan_response": (unlaplace.Plan(CHANNELS, response=PULSE, unit="ns"), COUNTS),
        "plan_period": (unlaplace.Plan(CHANNELS, origin=46, period=200), COUNTS),
        "plan_creep": (unlaplace.Plan(TIME, tau, kernel="creep"), CREEP),
        "plan_cpmg": (unlaplace.Plan(ECHOES, tau, kernel="cpmg", t1=500), TRAIN),
        "plan_modulus": (unlaplace.Plan(TIME, tau, modulus=True), DECAY),
    }


def results():
    tau, made = np.geomspace(1, 2000, 30), plans()
    solved = {
        name.replace("plan", "distribution"): plan.solve(signal)
        for name, (plan, signal) in made.items()
        if name not in ("plan", "plan_invert")
    }
    wells = pandas.DataFrame(ROWS[:2].T, index=TIME, columns=["A1", "A2"])
    return solved | {
        "distribution": unlaplace.distribution(TIME, DECAY, tau, unit="ms"),
        "distribution_by_sample": unlaplace.distribution(TIME, DECAY, tau, noise=1e-3 + 0 * TIME),
        "distribution_batch": unlaplace.distribution(TIME, [DECAY] * 2, tau, method="logtime"),
        "distribution_response_batch": made["plan_response"][0].solve([COUNTS] * 2),
        "distribution_weighted": solved["distribution_dls"].weighted("volume"),
        "distribution_labelled": unlaplace.distribution(TIME, wells, tau),
        "distribution_pooled": unlaplace.distribution(TIME, ROWS, tau, pool=True),
        "distribution_joint": unlaplace.joint([(TIME, row) for row in ROWS[:2]], tau),
        "map": unlaplace.distribution2d(TIME, TIME, MAP, tau[6::2], tau[6::2], units=("ms", "ms")),
        "inversion": unlaplace.invert(S, G, [0.5, 1, 2]),
        "inversion_batch": unlaplace.invert(S, [G] * 2, [0.5, 1, 2], method="harmonic"),
        "inversion_function": unlaplace.invert_function(lambda s: 2 + 1 / (1 + s), [0.5, 1, 2]),
        "measurement": unlaplace.read("decay.csv"),
        "solution": unlaplace.harmonic.solve(G[:7], unlaplace.harmonic.Grid(nx=6, ny=8), beta=0.1),
    }


def contents(value):
    """Every public attribute, as JSON, with the types."""
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.name[0] != "_"]
        found = {name: contents(getattr(value, name)) for name in names}
        if isinstance(value, unlaplace.Distribution):
            found["peaks"] = contents(value.peaks)
            found["fraction"] = contents(value.fraction(50))
            found["fraction_interval"] = contents(value.fraction_interval(50))
        if isinstance(value, unlaplace.Distribution2d):
            found["region"] = contents(value.region((100, 300)))
        if hasattr(value, "options"):
            found["options"] = {name: contents(item) for name, item in value.options.items()}
        return found
    if isinstance(value, np.ndarray):
        plain = np.stack([value.real, value.imag]) if value.dtype.kind == "c" else value
        items = [contents(item) for item in value] if value.dtype == object else plain.tolist()
        return [f"array {value.dtype.kind} {value.ndim}", items]
    if isinstance(value, tuple):
        return ["tuple", [contents(item) for item in value]]
    return ["float" if isinstance(value, float) else type(value).__name__, value]


def signatures():
    found = {}
    for suffix in MODULES:
        module = sys.modules["unlaplace" + suffix]
        for name in module.__all__:
            items = {name: getattr(module, name)}
            if inspect.isclass(items[name]):
                members = inspect.getmembers(items[name])
                items |= {f"{name}.{key}": item for key, item in members if key[0] != "_"}
            for key, item in items.items():
                parameters = []
                with contextlib.suppress(TypeError, ValueError):
                    parameters = inspect.signature(item).parameters.values()
                found[f"{module.__name__}.{key}"] = [
                    [p.name, p.kind.name, repr(p.default)] for p in parameters if p.name[0] != "_"
                ]
    return found


def printed(line):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        assert main(line.split()) == 0, line
    return text.getvalue()


def flags():
    return {
        command: sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z0-9-]*", printed(f"{command} -h"))))
        for command in ("", "distribution", "invert", "demo", "distribution2d", "inspect")
    }


def outputs(line):
    """The type under each JSON key, and the CSV's columns."""
    entry = json.loads(printed(f"{line} --json -o table.csv"))
    entry = entry[0] if isinstance(entry, list) else entry
    keys = entry | {f"peaks.{key}": value for key, value in entry.get("peaks", [{}])[0].items()}
    return {
        "keys": {key: type(value).__name__ for key, value in keys.items()},
        "columns": Path("table.csv").read_text().split()[0].split(","),
    }


def record(folder):
    write_inputs()
    stored = results()
    for name, item in (stored | {name: plan for name, (plan, _) in plans().items()}).items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(item))
        if hasattr(item, "save"):
            item.save(folder / f"{name}.npz")
    solved = {name: plan.solve(signal) for name, (plan, signal) in plans().items()}
    for name, data in {
        "contents": {name: contents(item) for name, item in (stored | solved).items()},
        "interface": {
            "signatures": signatures(),
            "flags": flags(),
            "commands": {line: outputs(line) for line in COMMANDS},
        },
    }.items():
        (folder / f"{name}.json").write_text(json.dumps(data) + "\n")


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        record(target)
