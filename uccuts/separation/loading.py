"""Finding a separator by its name: MODULE:FUNCTION or FILE.py:FUNCTION. Importing this is cheap."""

import hashlib
import importlib.util
import sys
import traceback
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from uccuts.errors import InputError, suggestion


def pinned(name: Any) -> str:
    """The same function under a name that holds in any folder: a module of this folder becomes its file."""
    place, _, function = name.rpartition(":")
    if place.endswith(".py"):
        return f"{Path(place).absolute()}:{function}"
    here = Path(*place.split(".")).absolute()
    files = [path for path in (Path(f"{here}.py"), here / "__init__.py") if path.is_file()]
    return f"{files[0]}:{function}" if files else name


def load(name: str) -> Callable[..., Any]:
    place, _, function = pinned(name).rpartition(":")
    module = _module(name, place)
    if not callable(found := getattr(module, function, None)):
        known = [key for key, value in vars(module).items() if callable(value)]
        raise InputError(f"separator {name}: there is no function {function!r}{suggestion(function, known)}")
    return found


def digest(name: str) -> str:
    """Of the file that defines it, so that a batch can tell when that has been edited."""
    place = pinned(name).rpartition(":")[0]
    load(name)
    file = _module(name, place).__file__
    return hashlib.sha256(Path(file).read_bytes() if file else b"").hexdigest()


def _module(name: str, place: str) -> ModuleType:
    if place.endswith(".py") and not Path(place).is_file():
        raise InputError(f"separator {name}: no such file")
    try:
        return _from_file(Path(place)) if place.endswith(".py") else import_module(place)
    except (Exception, SystemExit) as error:
        own = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == place]
        line = f"line {own[-1].lineno}: " if own else ""
        raise InputError(f"separator {name}: {line}{type(error).__name__}: {error}") from error


def _from_file(path: Path) -> ModuleType:
    """It may import the files beside it. An edited file is run again."""
    source = path.read_bytes()
    key = f"{path.stem}_{hashlib.sha256(bytes(path) + source).hexdigest()[:12]}"
    if key not in sys.modules:
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))
        spec = importlib.util.spec_from_file_location(key, path)
        assert spec
        module = sys.modules[key] = importlib.util.module_from_spec(spec)
        try:
            exec(compile(source, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[key]
            raise
    return sys.modules[key]
