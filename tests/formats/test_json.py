import gzip
import json
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest

import uccuts
from uccuts.formats.native import instance_to_document
from uccuts.formats.schema import instance_schema
from uccuts.formats.tables.columns import part_tables

DOCS = Path(__file__).parents[2] / "docs"
UNIT = {"name": "Pégase", "min_output": 20, "max_output": 130}
DOCUMENT = {"format": "uccuts/1", "demand": [120, 80], "units": [UNIT]}
TEXT = json.dumps(DOCUMENT, ensure_ascii=False)


def test_the_stored_instance_still_opens_with_every_value(stored):
    given = json.loads((stored / "instance-1.json").read_text(encoding="utf-8"))
    del given["rules"]  # the default
    given["units"][1]["bus"] = given["lines"][0]["to"] = given["lines"][1]["from"] = "2"
    given["lines"][0]["name"] = "1"
    assert instance_to_document(uccuts.read(stored / "instance-1.json")) == given


def test_the_stored_result_still_opens_and_passes_the_check(stored):
    result = uccuts.read_result(stored / "result-1.json")
    verdict = uccuts.check(result.instance, result)
    assert (result.status, result.prices["b"], verdict.violations) == ("time_limit", [10, 100], [])
    assert verdict.cost == pytest.approx(1600)


@pytest.mark.parametrize("name", ["copy.json", "copy.json.gz"])
def test_json_holds_all_of_an_instance_and_a_result(stored, tmp_path, name):
    for read, file in ((uccuts.read, "instance-1.json"), (uccuts.read_result, "result-1.json")):
        uccuts.write(read(stored / file), tmp_path / name)
        assert read(tmp_path / name) == read(stored / file)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_gives_the_same_instance(read_json, encoding):
    assert read_json(TEXT.encode(encoding)) == read_json(TEXT)


def test_gzip_is_known_by_content_and_a_mapping_needs_no_file(read_json):
    assert read_json(gzip.compress(TEXT.encode())) == uccuts.read(DOCUMENT).replace(name="case")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            DOCUMENT | {"units": [UNIT | {"min_upp": 2}]},
            "unit 'Pégase': unknown key 'min_upp' (did you mean 'min_up'?)",
        ),
        (DOCUMENT | {"units": [{"name": "a", "min_output": 1}]}, "unit 'a': max_output is missing"),
        (DOCUMENT | {"units": [UNIT | {"ramp": float("nan")}]}, "unit 'Pégase': ramp: NaN"),
        (DOCUMENT | {"demand": [1, float("nan"), 2]}, "demand: period 2: NaN"),
        (DOCUMENT | {"units": [UNIT | {"min_up": -1}]}, "unit 'Pégase': min_up: -1 is negative"),
        (DOCUMENT | {"format": "uccuts/2"}, "format: expected 'uccuts/1'"),
        ({"format": "uccuts-result/1"}, "it holds a result"),
        ({"colour": 1}, "not an instance in a known format"),
        (TEXT[:-1] + ",}", "line 1, column 112: broken JSON: remove the comma"),
        (TEXT[:40], "the file ends too early"),
        (TEXT + "}", "more text follows"),
        (TEXT.replace('"min_output"', '"max_output"'), "the key 'max_output' is repeated in 'Pégase'"),
        ("", "the file is empty"),
        (gzip.compress(TEXT.encode())[:-9], "damaged or cut short"),
    ],
)
def test_bad_json_names_the_file_the_place_and_the_cause(read_json, refusal, content, message):
    found = refusal(read_json, content)
    assert "case.json: " in found and message in found


def test_a_misspelt_name_gets_the_nearest(refusal):
    assert "did you mean 'ostrowski-01'" in refusal(uccuts.read, "ostrowski-1")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"status": "done"}, "status: expected one of"),
        ({"units": {"a": {"on": [1, 2], "output": [1, 1]}}}, "units: 'a': on: period 2: expected 0 or 1"),
        ({"units": {"a": {"on": [1], "output": [1, 1]}}}, "output has 2 values, but on has 1"),
    ],
)
def test_a_bad_result_says_where(tmp_path, refusal, change, message):
    (tmp_path / "r.json").write_text(json.dumps({"format": "uccuts-result/1", "status": "optimal"} | change))
    assert message in refusal(uccuts.read_result, tmp_path / "r.json")


def test_the_published_schema_is_current():
    published = json.loads((DOCS / "uccuts-1.schema.json").read_text())
    assert published == instance_schema(), "run: python -m uccuts.formats.schema docs/uccuts-1.schema.json"


def test_the_schema_takes_every_field_and_no_other(stored):
    validator = jsonschema.Draft202012Validator(instance_schema())
    validator.validate(json.loads((stored / "instance-1.json").read_text(encoding="utf-8")))
    assert not validator.is_valid(DOCUMENT | {"units": [UNIT | {"min_upp": 2}]})
    assert not validator.is_valid(DOCUMENT | {"units": [UNIT | {"ramp": -2}]})


def test_the_manual_describes_every_field():
    manual = (DOCS / "formats.md").read_text(encoding="utf-8")
    kinds = [uccuts.Instance, uccuts.Scenario, *part_tables().values()]
    names = [info.alias or field for kind in kinds for field, info in kind.model_fields.items()]
    assert [
        name
        for name in [*names, *uccuts.Result.__annotations__]
        if name[0] != "_" and f"`{name}`" not in manual
    ] == []


def test_json_and_csv_need_neither_pandas_nor_openpyxl():
    code = (
        "import sys, uccuts, uccuts.formats.writing; uccuts.read('examples/spreadsheet');"
        "print({'pandas', 'openpyxl', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=DOCS.parent, text=True) == "set()\n"
