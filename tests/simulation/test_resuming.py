"""A simulation that is stopped, and goes on."""

import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import uccuts
from uccuts.simulation import Journal

OPTIONS = {"step": 2, "lookahead": 1, "solver": "highs", "threads": 1}
STORED = Path(__file__).parent / "windows-1"


def fleet(periods=8):
    return uccuts.Instance(
        demand=([60, 90, 150, 70] * periods)[:periods],
        units=[
            {"name": "coal", "min_output": 20, "max_output": 100, "linear_cost": 10, "ramp": 25, "min_up": 3},
            {"name": "gas", "min_output": 10, "max_output": 200, "linear_cost": 50, "startup_cost": 90},
        ],
        storage=[{"name": "dam", "max_level": 20, "max_charge": 10, "max_discharge": 10, "cyclic": True}],
    )


def interrupted(folder):
    def stop_after_two_windows(progress):
        if progress.periods_done == 4 and not progress.phase.startswith("joining"):
            raise KeyboardInterrupt

    return uccuts.simulate(fleet(), checkpoint=folder, progress=stop_after_two_windows, **OPTIONS)


def test_it_goes_on_from_the_last_finished_window_to_the_same_result(tmp_path):
    part, seen = interrupted(tmp_path), []
    assert (part.status, part.reason) == ("interrupted", "interrupted in periods 5 to 7")
    assert uccuts.check(part.instance, part).ok
    resumed = uccuts.simulate(fleet(), checkpoint=tmp_path, progress=seen.append, **OPTIONS)
    straight = uccuts.simulate(fleet(), **OPTIONS)
    assert seen[0].periods_done == 4
    assert (resumed.units, resumed.bound, resumed.prices) == (straight.units, straight.bound, straight.prices)


def test_a_stored_folder_still_opens(tmp_path):
    seen, folder = [], shutil.copytree(STORED, tmp_path / "windows")
    result = uccuts.simulate(fleet(), checkpoint=folder, progress=seen.append, **OPTIONS)
    assert seen[0].periods_done == 4
    assert uccuts.check(fleet(), result).ok


@pytest.mark.filterwarnings("ignore::uccuts.InputWarning")
def test_a_folder_begun_before_rts_gmlc_had_fuels_goes_on(tmp_path):
    """The first release wrote the stored window, and its own simulation ended at this cost."""
    instance = uccuts.read(Path(__file__).parents[2] / "examples" / "five_buses")
    seen, folder = [], shutil.copytree(STORED.with_name("windows-1-five-buses"), tmp_path / "windows")
    options = OPTIONS | {"step": 12, "lookahead": 4, "checkpoint": folder}
    dearer = instance.replace(fuels=[fuel.replace(price=fuel.price + 1e-6) for fuel in instance.fuels])
    with pytest.raises(uccuts.InputError, match="another instance"):
        uccuts.simulate(dearer, **options)
    result = uccuts.simulate(instance, progress=seen.append, **options)
    assert seen[0].periods_done == 12
    assert result.objective == pytest.approx(50163.601, rel=1e-4)
    assert uccuts.check(instance, result).ok


def test_another_instance_or_other_options_are_refused_and_nothing_is_lost(tmp_path):
    interrupted(tmp_path)
    for instance, changes, words in (
        (fleet().replace(shed_penalty=99), {}, "another instance"),
        (fleet(), {"gap": 0.5}, "gap 0.0001, not 0.5"),
        (fleet(), {"lookahead": 2}, "lookahead 1, not 2"),
    ):
        with pytest.raises(uccuts.InputError, match=words):
            uccuts.simulate(instance, checkpoint=tmp_path, **OPTIONS | changes)
    assert len(list(tmp_path.glob("window-*"))) == 2
    assert uccuts.simulate(fleet(), checkpoint=tmp_path, **OPTIONS | {"threads": 2}).objective


def test_a_damaged_window_is_named_and_can_be_deleted(tmp_path):
    interrupted(tmp_path)
    (last := tmp_path / "window-000002.npz").write_bytes(last.read_bytes()[:300])
    with pytest.raises(uccuts.InputError, match=r"window-000002\.npz: it is damaged"):
        uccuts.simulate(fleet(), checkpoint=tmp_path, **OPTIONS)
    last.unlink()
    assert uccuts.simulate(fleet(), checkpoint=tmp_path, **OPTIONS).objective


def test_two_simulations_cannot_share_a_folder(tmp_path):
    with Journal(tmp_path), pytest.raises(uccuts.InputError, match="another simulation"):
        uccuts.simulate(fleet(), checkpoint=tmp_path, **OPTIONS)


def test_after_kill_9_the_same_command_finishes_and_tidies_up(tmp_path):
    uccuts.write(instance := fleet(40), tmp_path / "fleet.json")
    command = [sys.executable, "-m", "uccuts", "simulate", str(tmp_path / "fleet.json"), "--solver", "highs"]
    command += ["--step", "2", "--lookahead", "1", "--output", str(output := tmp_path / "all.json")]
    third = tmp_path / "all.json.windows" / "window-000003.npz"
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as first:
        while not third.exists() and first.poll() is None:
            time.sleep(0.01)
        first.kill()
    assert third.exists()
    assert (
        "gap 0.0001, not 0.1"
        in subprocess.run([*command, "--gap", "0.1"], capture_output=True, text=True).stderr
    )
    assert subprocess.run(command, capture_output=True).returncode == 0
    assert uccuts.check(instance, uccuts.read_result(output)).ok
    assert not third.parent.exists()


def test_a_batch_runs_simulations_of_chosen_periods(tmp_path):
    uccuts.write(fleet(), path := tmp_path / "fleet.json")
    command = [sys.executable, "-m", "uccuts", "batch", str(path), "--output", str(out := tmp_path / "out")]
    command += [
        "--step",
        "2",
        "--lookahead",
        "1",
        "--periods",
        "1:6",
        "--periods",
        "2:8",
        "--solver",
        "highs",
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    results = [json.loads(file.read_text()) for file in out.glob("*.json")]
    assert sorted((len(r["prices"]), r["options"]["step"]) for r in results) == [(6, 2), (7, 2)]
    assert not list(out.glob("*.windows"))
