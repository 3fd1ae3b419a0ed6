import warnings

import pytest

import uccuts

MW, COST = "Production cost curve (MW)", "Production cost curve ($)"
SPINNING = {"Type": "Spinning", "Amount (MW)": 5}


def line(source, target, **more):
    return {"Source bus": source, "Target bus": target, "Susceptance (S)": 4, **more}


def case(unit=(), parameters=(), **sections):
    generator = {"Bus": "a", "Type": "Thermal", MW: [10, 100], COST: [100, 1000]}
    history = {"Initial status (h)": -2, "Initial power (MW)": 0}
    return {
        "Parameters": {"Version": "0.4", "Time horizon (h)": 2, **dict(parameters)},
        "Buses": {"a": {"Load (MW)": 20}, "b": {"Load (MW)": 30}},
        "Generators": {"g": generator | history | dict(unit)},
        "Transmission lines": {"l1": line("a", "b"), "l2": line("b", "a")},
        **{name.replace("_", " "): section for name, section in sections.items()},
    }


def test_absent_keys_take_the_defaults_of_that_format(read_json):
    instance = read_json(case({"Startup limit (MW)": 50}, Reserves={"r": SPINNING}))
    (unit,), first = instance.units, instance.lines[0]
    assert (instance.rules, instance.shed_penalty) == ("unitcommitment.jl", 1000)
    assert instance.demand == {"a": (20, 20), "b": (30, 30)}
    assert (unit.reserves, unit.startup_ramp, unit.shutdown_ramp) == ((), 50, 1e6)
    assert (first.reactance, first.limit, first.penalty, first.contingency) == (0.25, None, 5000, False)


def test_hours_become_steps_but_costs_and_ramps_stay_per_step(read_json):
    unit = {
        "Minimum uptime (h)": 1.5,
        "Ramp up limit (MW)": 7,
        "Startup delays (h)": [1, 2],
        "Startup costs ($)": [5, 6],
    }
    instance = read_json(case(unit, {"Time step (min)": 15}))
    (unit,) = instance.units
    assert (instance.periods, instance.step_minutes, unit.ramp_up, unit.cost_curve[1].cost) == (
        8,
        15,
        7,
        1000,
    )
    assert (unit.min_up, unit.min_down, unit.initial_status) == (6, 4, -8)
    assert [(item.lag, item.cost) for item in unit.startup_costs] == [(4, 5), (8, 6)]


@pytest.mark.parametrize(("given", "read"), [(None, None), (-1, None), (0, 0), (70, 70)])
def test_a_negative_shortfall_penalty_is_hard(read_json, given, read):
    instance = read_json(case(Reserves={"r": SPINNING | {"Shortfall penalty ($/MW)": given}}))
    assert instance.reserves[0].shortfall_penalty == read


@pytest.mark.parametrize(("flag", "reserves"), [(None, ("r1",)), (True, ("r1",)), ([False, False], ())])
def test_in_version_02_a_unit_gives_reserve_unless_it_says_not(read_json, flag, reserves):
    unit = {"Provides spinning reserves?": flag, "Type": None}
    instance = read_json(case(unit, {"Version": None}, Reserves={"Spinning (MW)": [3, 4]}))
    assert (instance.units[0].reserves, instance.reserves) == (
        reserves,
        (uccuts.Reserve(name="r1", amount=(3, 4)),),
    )


@pytest.mark.parametrize(
    ("unit", "warning", "field", "value"),
    [
        ({"Startup limit (MW)": 5, MW: [[10, 12], 100]}, "5 to 12", "startup_ramp", 12),
        (
            {"Initial status (h)": None, "Initial power (MW)": None},
            "period 1 is free",
            "initial_status",
            None,
        ),
        ({"Minimum uptime": 4}, r"did you mean 'Minimum uptime \(h\)'", "min_up", 1),
        (
            {"Startup delays (h)": [3, 3], "Startup costs ($)": [9, 8]},
            "Startup (delays|costs)",
            "startup_costs",
            (uccuts.StartupCost(lag=3, cost=9), uccuts.StartupCost(lag=4, cost=9)),
        ),
    ],
)
def test_each_change_comes_with_a_warning(read_json, unit, warning, field, value):
    with pytest.warns(uccuts.InputWarning, match=warning):
        instance = read_json(case(unit))
    assert getattr(instance.units[0], field) == value


@pytest.mark.parametrize(
    ("mw", "cost", "lifted"),
    [
        ([0, 50, 100, 110], [0, 1500, 2000, 2500], [0, 1500, 3000, 3500]),
        ([0, 50, [50, 100]], [0, 1500, [1500, 2000]], [0, 1500, (1500, 3000)]),
    ],
)
def test_a_dip_in_slope_lifts_the_rest_of_the_curve(read_json, mw, cost, lifted):
    with pytest.warns(uccuts.InputWarning, match="not convex.*rises by 1000"):
        instance = read_json(case({MW: mw, COST: cost}))
    assert [point.cost for point in instance.units[0].cost_curve] == lifted


def test_a_rounding_dip_and_a_segment_of_no_width_pass_in_silence(read_json):
    cost = [0, 1000.00001, 1000.00001, 2000]
    assert [p.cost for p in read_json(case({MW: [0, 50, 50, 100], COST: cost})).units[0].cost_curve] == cost


def outage(**keys):
    return {"c": {f"Affected {kind}": names for kind, names in keys.items()}}


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (case(Scenarios={"s": {}}), "'Scenarios' is not supported: for one commitment over several"),
        (case(Reserves={"r": SPINNING | {"Type": "flexiramp"}}), "'flexiramp' is not supported"),
        (case(Reserves={"r": SPINNING | {"Type": "Non-spinning"}}), "'Non-spinning' is not supported"),
        (case(Reserves={"r": SPINNING | {"Parent": "s"}}), "'Parent' is not supported"),
        (case(Contingencies=outage(generators=["g"])), "'Affected generators' is not supported"),
        (case(Contingencies=outage(lines=["l1", "l2"])), "only single-line outages"),
        (case(Contingencies=outage(lines=[])), "names no line"),
        (case(Contingencies=outage(lines=["l3"])), "unknown line 'l3'"),
        (case(parameters={"Version": "0.5"}), "Version: '0.5' is not supported"),
        (case(parameters={"Version": "0.5"}, Branches={"x": {}}), "'Branches' is not supported"),
        (case(Virtual_transactions={"x": {}}), "'Virtual transactions' is not supported"),
        (case({"Shutdown cost ($)": 3}), "'g': 'Shutdown cost ($)' is not supported"),
        (case(Buses={"a": {"Load (MW)": 1, "Load (MVAr)": 2}}), "'Load (MVAr)' is not supported"),
        (case(parameters={"Power balance penalty ($/MW)": -1}), "a negative penalty"),
        (case(parameters={"Time step (min)": 45}), "must divide both 60 and the horizon"),
        (case({"Minimum uptime (h)": 1.5}), "not a whole number of steps"),
        (case({"Must run?": [True, False]}), "Must run?: a value that changes"),
        (case({"Initial status (h)": 1, "Initial power (MW)": 150}), "Initial power (MW) 150 is above 100"),
        (case({"Initial power (MW)": None}), "'Initial power (MW)' is missing"),
        (case({"Commitment status": [True]}), "it has 1 values, but there are 2 periods"),
        (case({"Bus": "z"}), "Generators: 'g': Bus: unknown bus 'z'"),
        (case({"Reserve eligibility": ["r"]}), "unknown reserve 'r'"),
        (case(Transmission_lines={"l": line("a", "z")}), "Target bus: unknown bus 'z'"),
    ],
)
def test_what_is_not_modelled_or_wrong_is_refused_by_name(read_json, refusal, document, message):
    assert message in refusal(read_json, document)


def test_every_sample_is_read_and_survives_conversion(shared, tmp_path, refusal):
    samples = sorted((shared / "data" / "unitcommitment-jl").rglob("*.json.gz"))
    assert len(samples) == 18
    warnings.simplefilter("ignore", uccuts.InputWarning)
    for sample in samples:
        if "flex" in sample.name:
            assert "flexiramp" in refusal(uccuts.read, sample)
            continue
        instance = uccuts.read(sample)
        for target in (tmp_path / "copy.json", tmp_path / "tables"):
            uccuts.write(instance, target)
            assert uccuts.read(target) == instance
