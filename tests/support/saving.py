"""A folder of CSV files, saved again as spreadsheets and people do."""

import csv
import io
import re

WAYS = (
    "semicolons",
    "decimal commas",
    "tabs in UTF-16",
    "upper case",
    "empty rows",
    "title",
    "trailing commas",
)


def saved(source, target, way):
    target.mkdir()
    for path in source.glob("*.csv"):
        rows, text = list(csv.reader(io.StringIO(path.read_text()))), io.StringIO()
        if way == "decimal commas":
            rows = [[re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in rows]
        elif way == "upper case":
            rows[0] = [cell.upper() for cell in rows[0]]
        elif way == "empty rows":
            rows = [[], *rows[:2], [""] * len(rows[0]), *rows[2:], [""] * len(rows[0])]
        elif way == "title":
            rows = [["Exported for the study"], *rows]
        elif way == "trailing commas":
            rows = [[*row, "", ""] for row in rows]
        delimiter = {"semicolons": ";", "decimal commas": ";", "tabs in UTF-16": "\t"}.get(way, ",")
        csv.writer(text, delimiter=delimiter).writerows(rows)
        name = path.name.upper() if way == "upper case" else path.name
        (target / name).write_bytes(text.getvalue().encode("utf-16" if "16" in way else "utf-8-sig"))
    return target
