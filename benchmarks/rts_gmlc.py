"""A day of RTS-GMLC as we and Egret read it: python -m benchmarks.rts_gmlc FOLDER [DAY]

FOLDER holds SourceData, or is examples/five_buses with the day 2031-05-06. Both sides go without reserves and
storage, which they model differently.
"""

import shutil
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.rts_gmlc.parser import create_ModelData
from pyomo.contrib.appsi.solvers import Highs

import uccuts
from benchmarks.harness import figure, table

GAP = 1e-5


def egret(folder: Path, day: str) -> tuple[float, float]:
    with (
        tempfile.TemporaryDirectory() as place
    ):  # it wants the real-time files too, and each name's exact case
        copy = Path(shutil.copytree(folder, place, dirs_exist_ok=True, copy_function=shutil.copyfile))
        pointers = next(copy.rglob("timeseries_pointers.csv"))
        lines = pointers.read_text().replace("/HYDRO/", "/Hydro/").splitlines(keepends=True)
        pointers.write_text("".join(line for line in lines if not line.startswith("REAL_TIME")))
        begin = datetime.fromisoformat(day)
        data = create_ModelData(str(pointers.parent), begin, begin + timedelta(days=1))
    for holder in (data.data["system"], *data.data["elements"]["area"].values()):
        for key in [key for key in holder if key.endswith("_requirement")]:
            del holder[key]
    solver = Highs()
    solver.config.mip_gap = GAP
    found = solver.solve(create_tight_unit_commitment_model(data, network_constraints="btheta_power_flow"))
    return found.best_feasible_objective, found.best_objective_bound


def ours(folder: Path, day: str) -> tuple[float | None, float | None]:
    instance = uccuts.read(folder, periods=day)
    units = [unit.replace(reserves=None) for unit in instance.units]
    result = uccuts.solve(instance.replace(units=units, reserves=(), storage=()), gap=GAP, solver="highs")
    return result.objective, result.bound


if __name__ == "__main__":
    folder, day = Path(sys.argv[1]), sys.argv[2] if len(sys.argv) > 2 else "2020-07-06"
    table(
        ("Reader", "Cost", "Bound"),
        ((side.__name__, *(figure(x, ",.2f") for x in side(folder, day))) for side in (egret, ours)),
    )
