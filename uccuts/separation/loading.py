"""Finding a separator by its name: MODULE:FUNCTION or FILE.py:FUNCTION. Importing this is cheap."""

import ast
import hashlib
import importlib.util
import sys
import traceback
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from uccuts.errors import InputError, suggestion

_sources: dict[str, bytes] = {}  # of each module as it was last run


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
    """Of its file and of those beside it that it imports, so that a batch can tell when one is edited."""
    load(name)
    file = _module(name, pinned(name).rpartition(":")[0]).__file__
    files = [Path(file)] if file and file.endswith(".py") else []
    for path in files:  # it grows meanwhile
        files += [other for other in dict.fromkeys(_imported(path, _root(files[0]))) if other not in files]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def _root(path: Path) -> Path:
    """The folder from which the file is imported: the first above it that is no package."""
    return next(folder for folder in path.parents if not (folder / "__init__.py").is_file())


def _imported(path: Path, root: Path) -> Iterator[Path]:
    """The user's own files that its import statements name."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            base, names = root, [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = path.parents[node.level - 1] if node.level else root
            names = [f"{node.module or ''}.{alias.name}".strip(".") for alias in node.names]
        else:
            continue
        for parts in (name.split(".") for name in names if name.partition(".")[0] != "uccuts"):
            for stem in (base.joinpath(*parts[:depth]) for depth in range(1, len(parts) + 1)):
                yield from (file for file in (Path(f"{stem}.py"), stem / "__init__.py") if file.is_file())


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
    """It gets the name that `import` would give it, unless that is taken. An edited file is run again."""
    root, source = _root(path), path.read_bytes()
    if str(root) not in sys.path:
        sys.path.append(str(root))
    importlib.invalidate_caches()
    name = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
    if not _is_found_at(name, path):
        name = f"{path.stem}_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    if name not in sys.modules or _sources.setdefault(name, source) != source:
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            exec(compile(source, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
        _sources[name] = source
    return sys.modules[name]


def _is_found_at(name: str, path: Path) -> bool:
    try:
        spec = importlib.util.find_spec(name)
    except (ModuleNotFoundError, ValueError):
        return False
    return bool(spec and spec.origin and Path(spec.origin).resolve() == path.resolve())
