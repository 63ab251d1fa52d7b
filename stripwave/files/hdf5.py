"""Saving and loading results as self-describing HDF5."""

import contextlib
import importlib
import io
import os
import pkgutil
from collections.abc import Iterator
from typing import Any

import h5py

import stripwave
from stripwave.errors import InputError
from stripwave.files.atomic import StrPath, write_atomically
from stripwave.files.layout import read_node, write_record
from stripwave.line import Layer, Line, Strip
from stripwave.record import Record, Result

FORMAT = "stripwave"
FORMAT_VERSION = 1
RESULT_PACKAGES = ("current", "modes", "static", "capacitance", "sweeps")


def save(result: Result, path: StrPath, *, title: str = "") -> None:
    """Write `result` and its full input to the HDF5 file `path`. An earlier file stays whole if this fails."""
    if not isinstance(result, Result):
        raise InputError(f"result must be what a stripwave function returned, not {type(result).__name__}")
    _check_path(path)
    if not isinstance(title, str) or "\0" in title:
        raise InputError("title must be text with no null character")
    # The file is built in memory, because the HDF5 library cannot close a file cleanly once the disk is full.
    image = io.BytesIO()
    with h5py.File(image, "w", libver=("v108", "v108")) as file:
        file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION, stripwave_version=stripwave.__version__)
        if title:
            file.attrs["title"] = title
        write_record(file, result, {})
    write_atomically(path, image.getbuffer())


def load(path: StrPath) -> Any:
    """The result that `save` wrote to `path`. Only stripwave's own classes are ever built."""
    with _opened(path) as file:
        result = read_node(file, _find_class)
        if not isinstance(result, Result):
            raise InputError("it holds no result")
        return result


def stored_attribute(path: StrPath, name: str) -> str:
    """The "title" or "stripwave_version" that was saved with a result, or ""."""
    with _opened(path) as file:
        return str(file.attrs.get(name, ""))


def _check_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(f"path must be the name of a file, not {path!r}")


@contextlib.contextmanager
def _opened(path: StrPath) -> Iterator[h5py.File]:
    """The open file, with every fault in it turned into an `InputError` that names it."""
    _check_path(path)
    try:
        if not os.path.isfile(path):
            raise InputError("it is a folder; name a file in it" if os.path.isdir(path) else "there is no such file")
        if not os.access(path, os.R_OK):
            raise InputError("permission to read it is denied")
        if not h5py.is_hdf5(path):
            raise InputError("it is not an HDF5 file; give one that stripwave saved")
        # Through a Python file, as HDF5's own locks would clash with another reader's, such as xarray's.
        with open(path, "rb") as stream, h5py.File(stream, "r") as file:
            if str(file.attrs.get("format")) != FORMAT:
                raise InputError("it is an HDF5 file, but not one that stripwave saved")
            if (version := file.attrs["format_version"]) > FORMAT_VERSION:
                raise InputError(f"it has format {version}, newer than format {FORMAT_VERSION}; upgrade stripwave")
            yield file
    except InputError as error:
        raise InputError(f"cannot load {os.fspath(path)}: {error}") from None
    except (OSError, KeyError, TypeError, ValueError, RuntimeError, AttributeError) as error:
        raise InputError(f"cannot load {os.fspath(path)}: it is truncated or damaged ({error})") from None


def _find_class(name: str) -> type:
    """The class `name`, importing the packages that define results only until it is found."""
    packages = iter(RESULT_PACKAGES)
    while name not in (known := {kind.__name__: kind for kind in (Line, Layer, Strip, *_descendants(Record))}):
        if (package := next(packages, None)) is None:
            raise InputError(f"it holds a {name!r}, which this version does not know; upgrade stripwave")
        for module in pkgutil.iter_modules(importlib.import_module(f"stripwave.{package}").__path__):
            importlib.import_module(f"stripwave.{package}.{module.name}")
    return known[name]


def _descendants(kind: type[Record]) -> Iterator[type[Record]]:
    for child in kind.__subclasses__():
        if child.__module__.startswith("stripwave."):
            yield child
            yield from _descendants(child)
