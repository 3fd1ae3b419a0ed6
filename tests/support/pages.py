"""Made-up results to draw, and ways to read a page back, with and without a browser."""

import base64
import html
import json
import re
import shutil
import subprocess

import numpy as np
import pytest

from uccuts import Instance, Result
from uccuts.experiments.records import COLUMNS

HOSTILE = "</script><b>x"


def made_up_result(units=4, periods=6, buses=0, **changes):
    """A result with every part that a page draws. Output meets demand, but no other rule is kept."""
    rng = np.random.default_rng(0)
    names = [HOSTILE, *(f"unit {g}" for g in range(1, units))]
    level = 0.7 + 0.25 * np.sin(np.linspace(-2, 5, periods))
    on = np.linspace(0.2, 1, units)[:, None] < level
    output = on * rng.uniform(40, 100, (units, periods))
    demand, prices = output.sum(axis=0).tolist(), 30 * level
    places = [f"bus {b}" for b in range(buses)]
    lines = [
        {"name": f"<i>line {b}", "from": places[b - 1], "to": places[b], "reactance": 1, "limit": 100}
        for b in range(1, buses)
    ]
    bus = {"bus": places[0]} if buses else {}
    fields = {
        "status": "optimal",
        "objective": 1000.0,
        "bound": 999.95,
        "gap": 5e-5,
        "seconds": 3.0,
        "solver": "scip",
        "formulation": "F1-X",
        "costs": {"production": 900.0, "startup": 100.0},
        "user_cuts": 12,
        "cuts": {"(13)": 7, "(14)": 5},
        "timings": {"building": 0.5, "searching": 2.5},
        "trace": [(0.5, None, 990.0), (1.0, 1500.0, 995.0), (2.0, 1002.0, 998.0)],
        "units": {
            name: {"on": on[g].astype(int).tolist(), "output": output[g].tolist()}
            for g, name in enumerate(names)
        },
        "prices": {place: (prices + b * level**8).tolist() for b, place in enumerate(places)}
        or prices.tolist(),
        "flows": {line["name"]: (rng.uniform(-105, 105) * level).tolist() for line in lines},
        "instance": Instance(
            name=f"{HOSTILE} $title",
            demand={places[0]: demand} if buses else demand,
            units=[{"name": name, "min_output": 40, "max_output": 100, **bus} for name in names],
            lines=lines,
        ),
    }
    return Result(**fields | changes)


def summary_row(instance, formulation, seconds, status="optimal", **changes):
    given = {
        "instance": instance,
        "source": instance,
        "formulation": formulation,
        "solver": "scip",
        "seed": 0,
    }
    return dict.fromkeys(COLUMNS) | given | {"status": status, "seconds": seconds, "kind": "solve"} | changes


def charts(page):
    """Each chart's traces, by the title of its section."""
    found = re.findall(r'<h2>([^<]*)</h2>[^\n]*?<script type="application/json">(.*?)</script>', page)
    return {title: json.loads(data)["data"] for title, data in found}


def values(array):
    """A trace's numbers, which plotly may have packed in base 64."""
    if isinstance(array, list):
        return np.array(array, dtype=float)
    flat = np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"])
    return flat.reshape([int(n) for n in array["shape"].split(",")]) if "shape" in array else flat


def in_browser(page, folder, script):
    """Open the page from a file in Chromium, and return what the JavaScript function body returns."""
    browser = shutil.which("chromium") or pytest.skip("needs Chromium (on Debian: apt install chromium)")
    watch = """<script>const faults = [];
        addEventListener("error", (event) => faults.push(event.message));
        addEventListener("unhandledrejection", (event) => faults.push(String(event.reason)));
        addEventListener("securitypolicyviolation", (event) => faults.push(event.blockedURI));</script>"""
    probe = f"""<script>setTimeout(() => {{
        const all = (selector) => Array.from(document.querySelectorAll(selector));
        const answer = (() => {{ {script} }})();
        document.documentElement.textContent = JSON.stringify({{answer, faults}});
        }}, 1000);</script>"""
    path = folder / "probed.html"
    path.write_text(page.replace("<body>", f"<body>{watch}", 1) + probe, encoding="utf-8")
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    headless = ["--headless", "--no-sandbox", "--disable-gpu", "--window-size=1280,900"]
    dump = [
        f"--user-data-dir={folder / 'profile'}",
        "--virtual-time-budget=5000",
        "--dump-dom",
        path.as_uri(),
    ]
    done = subprocess.run([browser, *offline, *headless, *dump], capture_output=True, text=True, timeout=120)
    found = re.search(r'<html lang="en">(\{.*\})</html>', done.stdout)
    assert found, done.stderr
    outcome = json.loads(html.unescape(found[1]))
    assert outcome["faults"] == []
    return outcome["answer"]
