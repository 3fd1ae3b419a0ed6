"""Finding out what a source holds, and handing it to the reader of that format."""

import os
import re
import reprlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from uccuts.errors import InputError, located, suggestion
from uccuts.formats import egret, jsontext, matpower, native, pglib, pypsa, results, rts_gmlc, ucjl
from uccuts.formats.folders import foreign_kind
from uccuts.formats.notes import Notes
from uccuts.formats.output import AnyPath
from uccuts.formats.source import OLD_EXCEL, ZIP, decode, load
from uccuts.formats.tables import csvfiles, frames
from uccuts.formats.tables.assembly import assemble
from uccuts.instances import BUILT_IN
from uccuts.problem import Instance, Result
from uccuts.problem.excerpt import excerpt, span
from uccuts.problem.oddities import warn_of_oddities

if TYPE_CHECKING:
    import pandas
    from pypsa import Network

_NO_REAL_TIME = "only an RTS-GMLC folder has real-time series: give what happened as an instance"
_UCJL_KEYS = {"Generators", "Parameters", "Buses"}


def read(
    source: "AnyPath | Sequence[AnyPath] | Mapping[str, pandas.DataFrame] | Network",
    *,
    periods: str | None = None,
    response_times: bool = False,
    real_time: bool = False,
) -> Instance:
    """Read an instance from a file or folder in any known format, a built-in name, tables or a PyPSA network.

    A list of UnitCommitment.jl's files is one instance, with a scenario for each.
    `periods` is "FIRST:LAST", by number from 1 or by date, and both ends count.
    `response_times` gives the reserves of an RTS-GMLC folder their `minutes`, and `real_time` takes its
    real-time series, by the hour, wherever it has them.
    Raises InputError for anything wrong with the data, and gives an InputWarning for what is doubtful.
    """
    instance = _read(source, response_times, real_time)
    with located("periods"):
        return instance if periods is None else excerpt(instance, span(instance, periods))


def read_with_real_time(source: Any, response_times: bool) -> tuple[Instance, Instance]:
    """An RTS-GMLC folder without `real_time`, and with it."""
    if not is_rts_gmlc(source):
        raise InputError(_NO_REAL_TIME)
    notes, place = Notes(), _path(source)
    with located(place):
        forecast, actual = rts_gmlc.read_both(Path(place), notes, response_times)
    notes.warn(place)
    warn_of_oddities(forecast, place)
    return forecast, actual


def is_rts_gmlc(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) and foreign_kind(Path(_path(source))) == "rts-gmlc"


def _read(source: Any, response_times: bool, real_time: bool) -> Instance:
    notes = Notes()
    if real_time and not is_rts_gmlc(source):
        raise InputError(_NO_REAL_TIME)
    if response_times and not is_rts_gmlc(source):
        raise InputError(
            "response times are a choice only for an RTS-GMLC folder: give each reserve its minutes"
        )
    if isinstance(source, Mapping) or pypsa.is_network(source):
        instance = _read_mapping(source, notes) if isinstance(source, Mapping) else pypsa.read(source, notes)
        notes.warn("the data")
        warn_of_oddities(instance)
        return instance
    if isinstance(source, list | tuple) and source:
        return _read_scenarios([_path(path) for path in source])
    place = _path(source)
    if not os.path.exists(place):
        return _built_in(place)
    with located(place):
        instance = _read_path(Path(place), notes, response_times, real_time)
    notes.warn(place)
    warn_of_oddities(instance, place)
    return instance


def _read_scenarios(paths: list[str]) -> Instance:
    files, notes = [], Notes()
    for path in paths:
        with located(path):
            data = b"" if os.path.isdir(path) or path in BUILT_IN else load(Path(path))
            text = (
                "?" if not data or data.startswith((ZIP, OLD_EXCEL, *pypsa.NETCDF)) else decode(data, notes)
            )
            document = jsontext.parse(text, notes) if _is_json(text) else {}
            if "format" in document or not document.keys() & _UCJL_KEYS:
                raise InputError(
                    "several files make one instance only as UnitCommitment.jl's scenarios, and this is not "
                    "in that format: our own instances hold their scenarios, and 'batch' solves several"
                )
            files.append(ucjl.File.of(path, document, notes))
    instance = ucjl.join(files, notes).model_copy(update={"name": _name_of(Path(paths[0]))})
    place = paths[0] if len(paths) == 1 else f"{paths[0]} and {len(paths) - 1:,} more"
    notes.warn(place)
    warn_of_oddities(instance, place)
    return instance


def read_result(path: AnyPath) -> Result:
    """Read a result that was written as JSON."""
    notes = Notes()
    with located(_path(path)):
        data = load(Path(path))
        text = "?" if data.startswith(ZIP) else decode(data, notes)
        if not _is_json(text):
            raise InputError("it is not JSON, the only form of a result that can be read back")
        document = jsontext.parse(text, notes)
        if document.get("format") == native.FORMAT:
            raise InputError("it holds an instance, and a result is needed")
        result = results.result_from_document(document, path)
    notes.warn(path)
    return result


def _path(source: Any) -> str:
    if not isinstance(source, str | os.PathLike) or not os.fspath(source) or "\0" in os.fsdecode(source):
        raise InputError(f"expected the path of a file, found {reprlib.repr(source)}")
    return os.fsdecode(source)


def _built_in(name: str) -> Instance:
    if name in BUILT_IN:
        return BUILT_IN[name]()
    path = Path(name)
    try:
        neighbours = os.listdir(path.parent)
    except PermissionError as error:
        raise InputError(f"{name}: cannot read it: {error.strerror}") from None
    except OSError:
        neighbours = []
    padded = re.sub(r"[-_ ]?(\d)$", r"-0\1", name) if not re.search(r"\d\d$", name) else name
    nearest = suggestion(
        path.name if path.suffix else padded, neighbours if path.suffix else [*BUILT_IN, *neighbours]
    )
    raise InputError(f"{name}: no such file, folder or built-in instance{nearest}")


def _is_json(text: str) -> bool:
    return bool(re.match(r"\s*([{\[]|/[/*]|$)", text))


def _read_path(path: Path, notes: Notes, response_times: bool, real_time: bool) -> Instance:
    instance = (
        _read_folder(path, notes, response_times, real_time) if path.is_dir() else _read_file(path, notes)
    )
    if "name" in instance.model_fields_set:
        return instance
    return instance.model_copy(update={"name": _name_of(path)})


def _read_folder(path: Path, notes: Notes, response_times: bool, real_time: bool) -> Instance:
    kind = foreign_kind(path)
    if kind == "pypsa":
        return pypsa.read(pypsa.load(path, notes), notes)
    if kind:
        return rts_gmlc.read(path, notes, response_times, real_time)
    return assemble(csvfiles.read_folder(path, notes), notes)


def _read_file(path: Path, notes: Notes) -> Instance:
    data = load(path)
    if data.startswith(pypsa.NETCDF):
        return pypsa.read(pypsa.load(path, notes), notes)
    if data.startswith(ZIP):
        from uccuts.formats.tables.workbook import read_workbook  # openpyxl is slow to import

        return assemble(read_workbook(data, notes), notes)
    if data.startswith(OLD_EXCEL):
        raise InputError("it is an .xls workbook, or has a password: save it as .xlsx without one")
    text = decode(data, notes)
    if path.suffix.lower() == ".m" or (not _is_json(text) and matpower.is_case(text)):
        return matpower.read(text, notes)
    if not _is_json(text) and path.suffix.lower() in (".csv", ".tsv"):
        raise InputError("an instance is several tables: give the folder that holds units.csv and demand.csv")
    return _read_document(jsontext.parse(text, notes), notes)


def _read_mapping(source: Mapping[str, Any], notes: Notes) -> Instance:
    if any(map(frames.is_frame, source.values())):
        return assemble(frames.read_frames(source, notes), notes)
    return _read_document(dict(source), notes)


def _name_of(path: Path) -> str:
    name = os.fsencode(os.path.basename(os.path.abspath(path))).decode("utf-8", "replace")
    return re.sub(r"(?i)(?<=.)(\.(json|xls[xm]|nc|m))?(\.gz)?$", "", name)


def _read_document(document: dict[str, Any], notes: Notes) -> Instance:
    if document.get("format") == results.FORMAT:
        raise InputError("it holds a result, and an instance is needed")
    if "format" not in document:
        if document.keys() & {"thermal_generators", "time_periods"}:
            return pglib.read(document, notes)
        if document.keys() & _UCJL_KEYS:
            return ucjl.read(document, notes)
        if document.keys() & {"elements", "system"} and not document.keys() & {"units", "demand"}:
            return egret.read(document, notes)
        if not document.keys() & {"units", "demand"}:
            raise InputError(
                "not an instance in a known format: expected the key 'format' (uccuts/1), "
                "'thermal_generators' (pglib-uc), 'Generators' (UnitCommitment.jl) or 'elements' (Egret)"
            )
    return native.instance_from_document(document, notes)
