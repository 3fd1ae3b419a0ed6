import gzip
import io
import tracemalloc
import zipfile

import pytest

import uccuts
from uccuts.records import limits

UNITS = "name,min_output,max_output\ng,0,1\n"


def document(periods, units, **fields):
    fleet = [{"name": f"g{g}", "min_output": 0, "max_output": 1, **fields} for g in range(units)]
    return {"format": "uccuts/1", "demand": [1] * periods, "units": fleet}


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in {"[Content_Types]": "<a/>", **members}.items():
            archive.writestr(f"{name}.xml", data)
    return buffer.getvalue()


@pytest.mark.parametrize(("periods", "units"), [(8760, 100), (48, 10_000)])
@pytest.mark.parametrize("target", ["big.json", "big"])
def test_a_year_and_a_very_large_fleet_are_read(tmp_path, periods, units, target):
    uccuts.write(uccuts.read(document(periods, units)), tmp_path / target)
    instance = uccuts.read(tmp_path / target)
    assert (instance.periods, len(instance.units)) == (periods, units)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "[" * 100_000, "nesting"),
        (lambda: document(1, 1, count=10**9), "count 1000000000 is above the limit"),
        (lambda: document(1, 3, count=50_000), "150,000 units"),
        (lambda: document(250_000, 1), "longer than the limit"),
        (lambda: document(50_000, 1, count=50_000), "× 50,000 periods"),
        (
            lambda: {"Parameters": {"Time (h)": 1e9}, "Buses": {"b": {"Load (MW)": 1}}},
            "1,000,000,000 periods",
        ),
        (lambda: {"time_periods": 10**9}, "1,000,000,000 periods"),
        (lambda: gzip.compress(bytes(2**20)) * 300, "unpacked size"),
        (lambda: zipped(sheet="<!DOCTYPE a [<!ENTITY b 'c'>]><a/>"), "XML entities"),
    ],
)
def test_past_a_limit_a_file_is_refused_before_much_is_allocated(read_json, refusal, make, message):
    content = make()
    tracemalloc.start()
    try:
        found, peak = refusal(read_json, content), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert message in found and peak < 30e6


def test_a_workbook_is_measured_before_it_is_unpacked(read_json, refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    assert "its unpacked size is above" in refusal(read_json, zipped(sheet=bytes(2**21)))
    assert "its size is above" in refusal(read_json, b" " * 2**21)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "demand\n" + "5\n" * 110_001, "110,001 periods"),
        (lambda: "\n" * 3_000_000, "25,000,000 cells"),
        (lambda: "demand" + ",x" * 400_000, "300,000 rows or columns"),
    ],
)
def test_tables_have_limits_too(read_tables, refusal, make, message):
    assert message in refusal(read_tables, units=UNITS, demand=make())
