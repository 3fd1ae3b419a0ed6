"""The assignments in a case file. It is parsed, never run, so a file that computes its data is refused."""

import re
import reprlib

from uccuts.errors import InputError

Matrix = list[list[float | str]]
_TEXT = r"'(?:[^'\n]|'')*'|\"[^\"\n]*\""
_COMMENT = re.compile(
    rf"({_TEXT})|^[ \t]*%\{{[ \t]*$(?s:.*?)^[ \t]*%\}}[ \t]*$|[%#].*|(\.\.\.).*", re.MULTILINE
)
_HEADER = re.compile(r"function[ \t]+\[?[ \t]*(\w+)[ \t]*\]?[ \t]*=[ \t]*\w+[ \t]*(\([ \t]*\))?")
_ASSIGNMENT = re.compile(
    rf"(\w+)\.([\w.]+)\s*=\s*(?:[\[{{]((?:{_TEXT}|[^\[\]{{}}'\"])*+)[\]}}]|({_TEXT}|[^;,\s]+))"
    r"[ \t]*(?=[;,\n]|$)"
)
_BETWEEN = re.compile(r"(?:[\s;,]|(?:end(?:function)?|return)\b)*+")
_TOKEN = re.compile(rf"{_TEXT}|\.\.\.\n|[;\n]|[^\s;,]+")
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?|[iI]nf|NaN|nan)")


def assignments(source: str) -> dict[str, Matrix]:
    """Each field of the case. A single value is a matrix of one cell."""
    text = re.sub(r"\r\n?", "\n", source)
    text = _COMMENT.sub(lambda found: found[1] or (" ..." if found[2] else "\n" * found[0].count("\n")), text)
    fields, name, place = {}, "mpc", 0
    while (place := _BETWEEN.match(text, place).end()) < len(text):  # type: ignore[union-attr]
        line = text.count("\n", 0, place) + 1
        if found := _HEADER.match(text, place):
            name = found[1]
        elif (found := _ASSIGNMENT.match(text, place)) and found[1] == name:
            fields[found[2]] = _matrix(found[3] or found[4] or "", line, found[2])
        else:
            statement = reprlib.repr(text[place:].partition("\n")[0])
            raise InputError(
                f"line {line}: {statement} is not a whole, plain assignment to {name}, "
                "and we never run a file: "
                "in MATPOWER, savecase('plain.m', loadcase(...)) writes one without code"
            )
        place = found.end()
    return fields


def _matrix(body: str, line: int, field: str) -> Matrix:
    rows: Matrix = []
    row: list[float | str] = []
    for token in _TOKEN.findall(body + ";"):
        if token in (";", "\n") and row:
            if rows and len(row) != len(rows[0]):
                raise InputError(
                    f"line {line}: {field}: this row has {len(row)} values, but the first has {len(rows[0])}"
                )
            rows.append(row)
            row = []
        elif token[0] in "'\"" and len(token) > 1:
            row.append(token[1:-1].replace("''", "'"))
        elif _NUMBER.fullmatch(token):
            row.append(float(token.lower().replace("d", "e")))
        elif token not in (";", "\n", "...\n"):
            raise InputError(f"line {line}: {field}: expected a number, found {reprlib.repr(token)}")
        line += token.endswith("\n")
    return rows
