"""Writing a model as an LP or MPS file. HiGHS does it, as it has no limit on size."""

import os
import shutil
import tempfile
from pathlib import Path

import highspy

from uccuts.errors import InputError
from uccuts.formats.output import AnyPath, atomic, check_writable
from uccuts.linear import Model

_LAST_WORDS = {".lp": b"end", ".mps": b"ENDATA"}


def write_model(model: Model, path: AnyPath) -> None:
    """The extension chooses the format. A pipe or device without one gets LP."""
    check_writable(path, _LAST_WORDS)
    extension = ".mps" if os.fspath(path).lower().endswith(".mps") else ".lp"
    highs = highspy.Highs()
    highs.silent()
    highs.passModel(_named(model))
    # HiGHS goes by the extension, which the temporary file beside `path` lacks.
    with atomic(path) as temporary, tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "model" + extension)
        if highs.writeModel(str(draft)) == highspy.HighsStatus.kError or not _is_whole(draft):
            raise InputError(
                f"{path}: cannot write: the draft in {Path(folder).parent} failed; is the disk full?"
            )
        shutil.copyfile(draft, temporary)


def _is_whole(draft: Path) -> bool:
    """HiGHS does not notice a failed write."""
    with draft.open("rb") as file:
        file.seek(max(0, draft.stat().st_size - 16))
        return file.read().rstrip().endswith(_LAST_WORDS[draft.suffix])


def _named(model: Model) -> highspy.HighsLp:
    lp, rows = highspy.HighsLp(), model.rows
    lp.model_name_ = "uccuts"
    lp.num_col_, lp.num_row_, lp.offset_ = len(model.cost), len(rows), model.offset
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = model.cost, model.lower, model.upper
    lp.row_lower_, lp.row_upper_ = rows.lower, rows.upper
    lp.col_names_ = model.column_names()
    lp.row_names_ = model.row_names()
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
    lp.integrality_ = [kinds[integer] for integer in model.integer.tolist()]
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_, matrix.value_ = rows.start, rows.index, rows.value
    return lp
