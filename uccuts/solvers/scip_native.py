"""Two things that SCIP's C interface does and PySCIPOpt does not: rows from arrays, and stopping an LP."""

import ctypes
from collections.abc import Iterator, Sequence
from ctypes import c_char_p, c_double, c_int, c_void_p
from functools import cache

import numpy as np
import pyscipopt

from uccuts.callbacks.scip import INFINITY
from uccuts.errors import SolverError
from uccuts.linear import Rows

_OKAY = 1


@cache
def library() -> ctypes.PyDLL | None:
    """The SCIP that PySCIPOpt is linked to, or None where the system does not find it that way (Windows)."""
    try:
        found = ctypes.PyDLL(pyscipopt.scip.__file__)
        signature = (c_void_p, c_void_p, c_char_p, c_int, c_void_p, c_void_p, c_double, c_double)
        found.SCIPcreateConsBasicLinear.argtypes = signature
    except (AttributeError, OSError):
        return None
    return found


def adding_rows(
    native: ctypes.PyDLL,
    scip: pyscipopt.Model,
    variables: Sequence[pyscipopt.Variable],
    rows: Rows,
    waiting: bool,
) -> Iterator[None]:
    """Add one row at each step, six times faster than `addCons` does."""
    members = np.array([variable.ptr() for variable in variables], np.uintp)[rows.index]
    values = np.ascontiguousarray(rows.value, float)
    places = ((array.ctypes.data + array.itemsize * rows.start[:-1]).tolist() for array in (members, values))
    sides = (side.clip(-INFINITY, INFINITY).tolist() for side in (rows.lower, rows.upper))
    create, add, release = native.SCIPcreateConsBasicLinear, native.SCIPaddCons, native.SCIPreleaseCons
    address, constraint = _address(scip), c_void_p()
    slot = ctypes.byref(constraint)
    for row in zip(np.diff(rows.start).tolist(), *places, *sides, strict=True):
        if create(address, slot, b"row", *row) != _OKAY or add(address, constraint) != _OKAY:
            raise SolverError("SCIP refused a row of the model: its numbers may be too large")
        if waiting:
            native.SCIPsetConsInitial(address, constraint, False)
            native.SCIPsetConsRemovable(address, constraint, True)
        release(address, slot)
        yield


def interrupt_lp(native: ctypes.PyDLL, scip: pyscipopt.Model) -> None:
    if scip.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
        native.SCIPinterruptLP(_address(scip), True)


def _address(scip: pyscipopt.Model) -> c_void_p:
    unwrap = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object, c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    return c_void_p(unwrap(scip.to_ptr(give_ownership=False), b"scip"))
