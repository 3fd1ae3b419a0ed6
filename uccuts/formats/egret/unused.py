"""The keys of Egret's files that have no bearing on its unit commitment: labels, AC data and its results."""

_PRODUCTS = (
    "reserve",
    "regulation_up",
    "regulation_down",
    "spinning_reserve",
    "non_spinning_reserve",
    "supplemental_reserve",
    "flexible_ramp_up",
    "flexible_ramp_down",
)
_RESERVE_RESULTS = tuple(f"{product}_{figure}" for product in _PRODUCTS for figure in ("price", "shortfall"))
_FLOWS = ("pf", "pt", "qf", "qt", "pf_violation", "lazy")  # `lazy` says only when a limit joins the model

_LABELS = ("id", "unit_type", "mbase", "zone", "area", "fuel", "aux_fuel", "failure_rate")
_REACTIVE = ("q_min", "q_max", "q_cost", "initial_q_output", "ramp_q", "vg", "power_factor")
_CAPABILITY_CURVE = ("pc1", "pc2", "qc1_min", "qc1_max", "qc2_min", "qc2_max")
_UNIT_RESULTS = (
    *("pg", "qg", "commitment", "commitment_cost", "production_cost", "headroom", "regulation_provider"),
    *("fuel_consumed", "aux_fuel_consumed", "aux_fuel_status"),
    *(f"{product}_supplied" for product in _PRODUCTS),
)

NO_BEARING: dict[str, tuple[str, ...]] = {
    "system": (
        *("model_name", "uuid", "reference_bus", "reference_bus_angle", "q_load_mismatch_cost"),
        *("total_cost", "p_balance_violation", "p_price", *_RESERVE_RESULTS),
    ),
    "area": _RESERVE_RESULTS,
    "zone": _RESERVE_RESULTS,
    "bus": (
        *("id", "area", "zone", "base_kv", "matpower_bustype", "v_min", "v_max", "va", "vm"),
        *("lmp", "q_lmp", "pl", "ql", "p_balance_violation", "q_balance_violation"),
    ),
    "load": ("id", "area", "zone", "q_load", "q_price", "p_load_shed", "q_load_shed", "payment_revenue"),
    "shunt": ("id", "bs", "bs_min", "bs_max", "gs_min", "gs_max", "step_count"),
    "generator": (*_LABELS, *_REACTIVE, *_CAPABILITY_CURVE, *_UNIT_RESULTS),
    "branch": (
        *("id", "resistance", "charging_susceptance", "rating_short_term"),
        *("angle_diff_min", "angle_diff_max", *_FLOWS),
    ),
    "dc_branch": ("id", "rating_short_term", "rating_emergency", *_FLOWS),
    "interface": _FLOWS,
    "contingency": ("monitored_branches",),
    "security_constraint": _FLOWS,
    "fuel_supply": ("fuel_consumed",),
    "storage": ("id", "area", "zone", "p_charge", "p_discharge", "state_of_charge", "operational_cost"),
}
