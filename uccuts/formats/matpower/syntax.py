"""The assignments in a case file. It is parsed, never run, so a file that computes its data is refused."""

import re
import reprlib

from uccuts.errors import InputError
from uccuts.formats.notes import Notes

Matrix = list[list[float | str]]
_TEXT = r"'(?:[^'\n]|'')*+'|\"[^\"\n]*\""
_COMMENT = re.compile(rf"({_TEXT})|[%#].*|(\.\.\.).*")
_BLOCK = re.compile(r"[ \t]*[%#]([{}])[ \t]*")
_GAP = r"(?:[ \t]|\.\.\.\n)*+"  # within a statement
_HEADER = re.compile(rf"function{_GAP}\[?{_GAP}(\w+){_GAP}\]?{_GAP}={_GAP}\w+{_GAP}(\({_GAP}\))?")
_ASSIGNMENT = re.compile(
    rf"(\w++)\.([\w.]+){_GAP}={_GAP}(?:[\[{{]((?:{_TEXT}|[^\[\]{{}}'\"])*+)[\]}}]|({_TEXT}|[^;,\s]+))"
    rf"{_GAP}(?=[;,\n]|$)"
)
_BETWEEN = re.compile(r"[\s;,]*+")
_END = re.compile(r"(return|end|endfunction)\b")
_TOKEN = re.compile(rf"{_TEXT}|\.\.\.\n|[;\n]|[^\s;,]+")
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?|[iI]nf|NaN|nan)")


def assignments(source: str, notes: Notes) -> dict[str, Matrix]:
    """Each field of the case. A single value is a matrix of one cell."""
    text = _COMMENT.sub(lambda found: found[1] or (" ..." if found[2] else ""), _without_blocks(source))
    fields, name, place, line, counted = {}, "", 0, 1, 0
    while (place := _BETWEEN.match(text, place).end()) < len(text):  # type: ignore[union-attr]
        line, counted = line + text.count("\n", counted, place), place
        found = _HEADER.match(text, place)
        if _END.match(text, place) or (found and name):  # the case's function ends here
            if _BETWEEN.sub("", _END.sub("", text[place:])):
                notes.add(
                    f"line {line}: the function returns here, so what follows is never run, and is left out"
                )
            break
        if found:
            name = found[1]
        elif (found := _ASSIGNMENT.match(text, place)) and found[1] == (name or "mpc"):
            fields[found[2]] = _matrix(found[3] or found[4] or "", line, found[2])
        else:
            statement = reprlib.repr(text[place:].partition("\n")[0])
            raise InputError(
                f"line {line}: {statement} is not a whole, plain assignment to {name or 'mpc'}, "
                "and we never run a file: "
                "in MATPOWER, savecase('plain.m', loadcase(...)) writes one without code"
            )
        place = found.end()
    return fields


def _without_blocks(source: str) -> str:
    """With empty lines in place of block comments, which nest."""
    lines, opened = re.split(r"\r\n?|\n", source), []
    for number, line in enumerate(lines):
        mark = _BLOCK.fullmatch(line)
        if mark and mark[1] == "{":
            opened.append(number + 1)
        if opened:
            lines[number] = ""
            if mark and mark[1] == "}":
                opened.pop()
    if opened:
        raise InputError(f"line {opened[0]}: this block comment is never closed")
    return "\n".join(lines)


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
