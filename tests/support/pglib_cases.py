"""Small instances in the pglib-uc format."""


def generator(least=10, most=100, slope=10, **fields):
    return {
        "must_run": 0,
        "power_output_minimum": least,
        "power_output_maximum": most,
        **dict.fromkeys(
            ["ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit"], most
        ),
        "time_up_minimum": 1,
        "time_down_minimum": 1,
        "unit_on_t0": 0,
        "power_output_t0": 0,
        "time_up_t0": 0,
        "time_down_t0": 9,
        "startup": [{"lag": fields.get("time_down_minimum", 1), "cost": 0}],
        "piecewise_production": [{"mw": mw, "cost": 7 + slope * mw} for mw in sorted({least, most})],
    } | fields


def running(output, periods=9):
    return {"unit_on_t0": 1, "power_output_t0": output, "time_up_t0": periods, "time_down_t0": 0}


def lags(*categories):
    return {"startup": [{"lag": lag, "cost": cost} for lag, cost in categories]}


def small_case(demand, unit, reserves=None, wind=None):
    """One unit beside a dear backup."""
    renewables = {"wind": {"power_output_minimum": wind, "power_output_maximum": wind}} if wind else {}
    return {
        "time_periods": len(demand),
        "demand": demand,
        "reserves": reserves or [0] * len(demand),
        "thermal_generators": {"unit": generator(**unit), "backup": generator(0, 300, 100)},
        "renewable_generators": renewables,
    }
