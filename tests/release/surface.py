"""What the installed Cortexity offers and answers, as plain data.

The release ran this to write `frozen/`, and the tests run it to compare. So apart from the command
line's parser, it uses only what the release made public.
"""

import argparse
import contextlib
import dataclasses
import enum
import importlib
import inspect
import io
import json
import math
import shutil
from pathlib import Path

import numpy as np

import cortexity
from cortexity.cli import main
from cortexity.cli._arguments import build_parser

FROZEN = Path(__file__).with_name("frozen")
MODULES = ["cortexity", "cortexity.reference", "cortexity.plots", "cortexity.testing"]
NO_DEFAULT = "required"
MEASURES = (
    "lz,higuchi,lz78,permutation_entropy,sample_entropy,dfa,d2,k2,lyapunov,sdle_small,sdle_large,"
    "embedding_delay,embedding_dimension,moments,band_amplitudes,band_energies,band_powers,"
    "spectral_exponent,zipping,relative_zipping,line_length,variance,suppression,depth"
)
PRESETS = ["shaw1999", "fernandez2007", "gao2011", "wang2006", "spasic2011"]
# Run with --json among the stored files. Their numbers must stay the same.
SAME_NUMBERS = [
    "verify plain.cxr",
    "verify everything.cxr",
    "verify calibrated.cxr",
    "verify sim --duration 20",
    "export everything.cxr out.edf",
    "csd probe.npy --rate 1000 --spacing 100",
    "study design.csv --window 2s --hop 2s --workers 1",
]
# Of these only the keys must, since the numbers depend on the machine or on a default model.
SAME_KEYS = [
    "demo --duration 20",
    "monitor plain.cxr",
    "analyze plain.cxr -o out.csv --workers 1",
    "detect everything.cxr --truth truth.tsv --detector baseline_s=4,strong=1.5,duration_s=1",
    "calibrate sim --duration 16",
    "fit-depth case1.npy case2.npy case3.npy --rate 125 --window 4s --hop 1s",
    "report plain.cxr -o out.html --workers 1",
    "reproduce shaw-fig1",
    "firmware build arduino -o arduino",
    "doctor no-such-port",
    "verify no-such-file.cxr",
]


def plain(value):
    """As JSON would give it back."""
    return json.loads(json.dumps(value, default=lambda array: array.tolist()))


def _default(parameter):
    if parameter.default is parameter.empty:
        return NO_DEFAULT
    is_literal = isinstance(parameter.default, str | int | float | tuple | None)
    return repr(parameter.default) if is_literal else "an object"


def _parameters(function):
    return [
        [name, parameter.kind.name, _default(parameter)]
        for name, parameter in inspect.signature(function).parameters.items()
    ]


def _examples():
    """For the attributes that only an instance has."""
    with cortexity.connect("sim") as device:
        examples = [
            device,
            cortexity.read(FROZEN / "plain.cxr"),
            cortexity.Table.load(FROZEN / "table.csv"),
        ]
    return {type(example): example for example in examples}


def _members(kind, example):
    bases = [base for base in (tuple, int, OSError, ValueError) if issubclass(kind, base)]
    inherited = {name for base in bases for name in dir(base)}
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    own = {field.name for field in fields} | set(kind._fields if issubclass(kind, tuple) else ())
    protocols = {"__iter__", "__enter__", "__exit__", "__len__", "__getitem__"}
    for name in sorted(own | set(dir(example or kind)) - inherited):
        member = getattr(kind, name, None)
        if isinstance(member, enum.Enum):
            yield name, member.value
        elif name in protocols:
            yield name, None
        elif not name.startswith("_"):
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            yield name, _parameters(member) if is_method else None


def names(module_name):
    """By dotted name: a list of parameters, an enumeration's value, or None for the rest."""
    module, examples, found = importlib.import_module(module_name), _examples(), {}
    for name in module.__all__:
        thing = getattr(module, name)
        has_signature = inspect.isfunction(inspect.unwrap(thing)) if callable(thing) else False
        if inspect.isclass(thing):
            found |= {f"{name}.{m}": what for m, what in _members(thing, examples.get(thing))}
            bases = [base.__name__ for base in thing.__mro__ if base.__module__ == "builtins"]
            found |= {f"{name} is a {base}": None for base in bases}
            has_signature = not issubclass(thing, Exception | enum.Enum)
        parameters = _parameters(thing) if has_signature else None
        is_private = any(p[0].startswith("_") and p[2] == NO_DEFAULT for p in parameters or ())
        found[name] = None if is_private else parameters
    return found


def options(parser=None, command="cortexity"):
    """By command and option, or by command and the place of an argument."""
    found, place = {}, 0
    for action in (parser or build_parser())._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, own in action.choices.items():
                found |= options(own, f"{command} {name}")
            continue
        place += not action.option_strings
        for name in action.option_strings or [f"argument {place}"]:
            found[f"{command}: {name}"] = {
                "values": action.nargs,
                "required": action.required,
                "choices": action.choices and list(action.choices),
            }
    return found


def prepare(folder):
    """Puts the stored files there, and the inputs that can be made from them."""
    shutil.copytree(FROZEN, folder, dirs_exist_ok=True)
    write_inputs(folder)


def write_inputs(folder):
    signal = cortexity.read(FROZEN / "plain.cxr").data
    signal = signal - signal[:, :1]
    np.save(folder / "probe.npy", signal[0, :1200].reshape(6, 200))
    for case, row in enumerate([signal[0], signal[1], signal[0, ::-1]], 1):
        np.save(folder / f"case{case}.npy", row)
        values = "".join(f"{second},{100 - 2 * second + case}\n" for second in range(8, 34))
        (folder / f"case{case}-bis.csv").write_text("end_s,bis\n" + values)
    spans = [("a", "control", 0), ("a", "deep", 4), ("b", "control", 8), ("b", "deep", 12)]
    rows = "".join(f"plain.cxr,{who},{what},{at},{at + 4}\n" for who, what, at in spans)
    (folder / "design.csv").write_text("file,subject,condition,start_s,end_s\n" + rows)
    (folder / "truth.tsv").write_text("onset\tduration\teventType\n6\t10\tsz\n")


def _without_texts(fields):
    """Their wording is free to change."""
    return {key: "" if isinstance(value, str) else value for key, value in fields.items()}


def answer(line):
    with (
        contextlib.redirect_stdout(io.StringIO()) as output,
        contextlib.redirect_stderr(io.StringIO()),
    ):
        status = main([*line.split(), "--json"])
    return {"status": status, "json": json.loads(output.getvalue(), object_hook=_without_texts)}


def _columns(table):
    return {name: table[name] for name in table.columns if name != "file"}


def _analysed(**choices):
    return _columns(cortexity.analyze("plain.cxr", workers=1, **choices))


def _opened(name):
    found = cortexity.read(name)
    return {
        "shape": found.data.shape,
        "sums": [math.fsum(row) for row in found.data],
        "rate": found.rate,
        "channels": found.channels,
        "synthetic": found.synthetic,
        "annotations": found.annotations,
    }


def _streamed(settings, duration):
    with cortexity.connect("sim", speed=math.inf, inputs=2) as device:
        # Suppression has since been corrected. Without tagged blocks it must still be as it was.
        if hasattr(device.identity, "tags"):
            device.identity = dataclasses.replace(device.identity, tags=0)
        device.start(settings, duration=duration)
        return [[w.label, w.start_s, int(w.flags), dict(w.values)] for w in device.windows()]


def _functions(module):
    x = cortexity.read("plain.cxr").data[0, :1000]
    names = ["lempel_ziv", "higuchi", "lz78", "permutation_entropy", "sample_entropy", "dfa"]
    return {name: getattr(module, name)(x) for name in names}


_ON_DEVICE = "lz,higuchi,permutation_entropy,line_length,variance,suppression,depth"
_SHORT = {"window": 1000, "hop": 1000}
# Each runs among the stored files.
RESULTS = {
    "plain.cxr": lambda: _opened("plain.cxr"),
    "everything.cxr": lambda: _opened("everything.cxr"),
    "calibrated.cxr": lambda: _opened("calibrated.cxr"),
    "table.csv": lambda: _columns(cortexity.Table.load("table.csv")),
    "the table's parameters": lambda: cortexity.Table.load("table.csv").parameters,
    "depth.json in analyze": lambda: _analysed(
        measures="depth", options={"depth": {"model": "depth.json"}}
    ),
    "depth.json on a device": lambda: _streamed(
        cortexity.preset(measures="depth", depth_model="depth.json"), 16
    ),
    "every measure of analyze": lambda: _analysed(measures=MEASURES, channels=1, **_SHORT),
    "every measure of a device": lambda: _streamed(cortexity.preset(measures=_ON_DEVICE), 160),
    "the presets on a device": lambda: [_streamed(cortexity.preset(name), 33) for name in PRESETS],
    "the fast functions": lambda: _functions(cortexity),
    "the reference functions": lambda: _functions(cortexity.reference),
}
