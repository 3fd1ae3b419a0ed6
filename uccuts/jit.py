"""`kernel` turns a function into machine code that releases the GIL and is kept on disk.

numba's own cache misses a change in a callee's file, crashes on a damaged file, and can pair one process's
index with another's code. Here each compiled function is one checksummed file, replaced atomically, and
workers that start together take turns, so that one compiles and the others read its result.

numba is imported when a kernel is first called.
"""

import dis
import hashlib
import inspect
import os
import pickle
import sys
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property, update_wrapper
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np
import platformdirs

P = ParamSpec("P")
R = TypeVar("R")
PATIENCE = 60.0  # seconds to wait for another process's compiler before starting our own
# What `_Cache` uses of numba beyond its public interface, by module.
_INTERNALS = {
    "core.codegen": ("JITCPUCodegen.magic_tuple", "CPUCodeLibrary.has_dynamic_globals"),
    "core.compiler": ("CompileResult._rebuild", "CompileResult._reduce", "CompileResult.library"),
    "core.compiler_lock": ("global_compiler_lock",),
    "core.config": ("BOUNDSCHECK",),
    "core.runtime": ("rtsys.initialize",),
    "core.serialize": ("dumps",),
    "core.types": ("unliteral",),
    "cpython.hashing": (),
}
_busy = threading.Event()


def compiling() -> bool:
    """Whether a kernel is being compiled, or waits for another process to compile it."""
    return _busy.is_set()


class Kernel(Generic[P, R]):
    """A function compiled by numba on its first call. It may call other kernels, but not itself."""

    def __init__(self, function: Callable[P, R], **options: Any) -> None:
        assert isinstance(function, FunctionType)
        self.py_func, self._options = function, options
        self.file = Path(inspect.getfile(function))
        self._source = self.file.read_bytes()  # now, as the file may change while the process runs
        update_wrapper(self, function)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self._options.get("no_cpython_wrapper"):
            return self.plain(*args, **kwargs)
        return self._dispatcher(*args, **kwargs)

    @cached_property
    def plain(self) -> Callable[P, R]:
        """The same function, and the kernels that it calls by name, in plain Python."""
        callees = {name: value.plain for name, value in self._uses() if isinstance(value, Kernel)}
        function = self.py_func
        return FunctionType(function.__code__, function.__globals__ | callees, argdefs=function.__defaults__)

    @cached_property
    def stamp(self) -> bytes:
        """A digest of all that the machine code depends on: source, callees and constants."""
        digest = hashlib.sha256(self._source + repr(self._options).encode())
        for _, value in self._uses():
            if isinstance(value, Kernel):
                digest.update(value.stamp)
            elif isinstance(value, int | float | str | tuple | np.ndarray | np.generic):
                digest.update(pickle.dumps(value))
            else:
                digest.update(repr(getattr(value, "_fields", None)).encode())
        return digest.digest()

    def _uses(self) -> Iterator[tuple[str, Any]]:
        """The globals that the function names, also as attributes of a module of its own package."""
        code, scope = self.py_func.__code__, self.py_func.__globals__
        names, attributes = (
            sorted(_names(code, kind)) for kind in (("LOAD_GLOBAL",), ("LOAD_ATTR", "LOAD_METHOD"))
        )
        package = self.py_func.__module__.partition(".")[0]
        for name in filter(scope.__contains__, names):
            yield name, (value := scope[name])
            if isinstance(value, ModuleType) and value.__name__.partition(".")[0] == package:
                yield from ((f"{name}.{part}", vars(value).get(part)) for part in attributes)

    @property
    def _numba_type_(self) -> Any:
        """How numba sees a kernel that another kernel calls."""
        import numba

        return numba.typeof(self._dispatcher)

    @cached_property
    def _dispatcher(self) -> Any:
        import numba

        options = _known({"no_cfunc_wrapper": True, **self._options})
        dispatcher: Any = numba.njit(nogil=True, **options)(self.py_func)
        if dispatcher is not self.py_func and _has_internals(
            dispatcher
        ):  # the first fails under NUMBA_DISABLE_JIT
            dispatcher._cache = cache = _Cache(self, dispatcher)
            dispatcher.compile = cache.compile
        return dispatcher


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    return Kernel(function)


def subroutine(function: Callable[P, R]) -> Kernel[P, R]:
    """A kernel for other kernels to call. It can neither create nor return an array.

    It has no entry point for Python, which would take longer to compile than the function itself. Called from
    Python, it runs as plain Python.
    """
    return Kernel(function, no_cpython_wrapper=True, _nrt=False)


def inlined(function: Callable[P, R]) -> Kernel[P, R]:
    """A `subroutine` for inner loops: its calls cost nothing."""
    return Kernel(function, no_cpython_wrapper=True, _nrt=False, forceinline=True)


def _has_internals(dispatcher: Any) -> bool:
    """Whether numba has the private parts that `_Cache` needs. Without them, each process compiles anew."""
    try:
        for module, names in _INTERNALS.items():
            found = import_module(f"numba.{module}")
            for name in names:
                attrgetter(name)(found)
        attrgetter("compile", "_cache.load_overload", "_cache.save_overload", "targetctx.codegen")(dispatcher)
    except (ImportError, AttributeError):
        return False
    return True


def _known(options: dict[str, Any]) -> dict[str, Any]:
    """Those of these options that numba has. Each only saves time, so the code is right without it."""
    try:
        known = import_module("numba.core.cpu").CPUTargetOptions
    except (ImportError, AttributeError):
        return {}
    return {name: value for name, value in options.items() if hasattr(known, name)}


class _Cache:
    """Takes the place of a numba dispatcher's cache."""

    def __init__(self, owner: Kernel, dispatcher: Any) -> None:
        self.owner, self.context, self._compile = owner, dispatcher.targetctx, dispatcher.compile

    def compile(self, signature: Any) -> Any:
        from numba.core.compiler_lock import global_compiler_lock
        from numba.core.types import unliteral

        signature = tuple(
            map(unliteral, signature)
        )  # or a callee is compiled anew for each constant argument
        with global_compiler_lock:  # always before the file lock, or two threads could block each other
            if compiling() or self._read(signature):
                return self._compile(signature)
            with _turn(self.owner.file):
                return self._compile(signature)

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult
        from numba.core.runtime import rtsys

        if not (payload := self._read(signature)):
            return None
        # Finished code needs only these symbols. numba's own loader imports its whole compiler first.
        rtsys.initialize(context)
        import_module("numba.cpython.hashing")
        return CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, result: Any) -> None:
        from numba.core.serialize import dumps

        if result.library.has_dynamic_globals or not (folder := _writable_folder(self.owner.file)):
            return
        payload, draft = dumps(result._reduce()), folder / f"{uuid.uuid4().hex}.tmp"
        with suppress(OSError):  # a full disk only costs the next process a compilation
            try:
                draft.write_bytes(self._checksum(payload) + payload)
                draft.replace(folder / self._name(signature))
            finally:
                draft.unlink(missing_ok=True)

    def _read(self, signature: Any) -> bytes | None:
        for folder in _folders(self.owner.file):
            with suppress(OSError):
                content = (folder / self._name(signature)).read_bytes()
                if content[:32] == self._checksum(content[32:]):
                    return content[32:]
        return None

    def _checksum(self, payload: bytes) -> bytes:
        """It fails on a stale file as it does on a damaged one."""
        return hashlib.sha256(self.owner.stamp + payload).digest()

    def _name(self, signature: Any) -> str:
        import numba

        function = self.owner.py_func
        arguments = [(str(kind), getattr(kind, "fields", None)) for kind in signature]
        platform = sys.version, numba.__version__, np.__version__, self.context.codegen().magic_tuple()
        key = repr((self.owner.file, function.__module__, arguments, platform, numba.config.BOUNDSCHECK))
        return f"{function.__name__}-{hashlib.sha256(key.encode()).hexdigest()[:24]}.kernel"


def _names(code: CodeType, operations: tuple[str, ...]) -> set[str]:
    own = {step.argval for step in dis.get_instructions(code) if step.opname in operations}
    return own.union(*(_names(inner, operations) for inner in code.co_consts if inspect.iscode(inner)))


@contextmanager
def _turn(source: Path) -> Iterator[None]:
    """Hold the cache's lock, if it can be had. It saves work; safety does not rest on it."""
    from filelock import FileLock

    with ExitStack() as stack:
        _busy.set()
        stack.callback(_busy.clear)
        if folder := _writable_folder(source):
            with suppress(OSError, NotImplementedError):  # a time-out, or a file system without locks
                stack.enter_context(FileLock(folder / "kernels.lock", timeout=PATIENCE))
        yield


def _folders(source: Path) -> Iterator[Path]:
    """Where compiled code may be kept, best first."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "uccuts"
    else:
        yield source.parent / "__pycache__"
    with suppress(OSError, RuntimeError):  # no home folder
        yield platformdirs.user_cache_path("uccuts")
    if hasattr(os, "getuid"):
        with suppress(OSError):
            folder = Path(tempfile.gettempdir()) / f"uccuts-{os.getuid()}"
            if not _folder_is_private(folder):
                return
            yield folder


def _folder_is_private(folder: Path) -> bool:
    """Create it if need be. We run the code in it, so nobody else may be able to write there."""
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    return status.st_uid == os.getuid() and not status.st_mode & 0o022


def _writable_folder(source: Path) -> Path | None:
    for folder in _folders(source):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None
