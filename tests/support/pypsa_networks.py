"""Seeded PyPSA networks that mix every part that we read."""

import numpy as np
import pandas as pd


def random_network(seed, periods=5):
    import pypsa

    dice, network = np.random.default_rng(seed), pypsa.Network()
    network.set_snapshots(pd.date_range("2030-01-01", periods=periods, freq="h"))

    def series(low, high):
        return pd.Series(dice.uniform(low, high, periods), network.snapshots)

    def either(low, high):
        return series(low, high) if dice.random() < 0.4 else dice.uniform(low, high)

    def some(share, **attributes):
        return {name: value for name, value in attributes.items() if dice.random() < share}

    def sparse(low, high):
        return series(low, high).where(np.arange(periods) == dice.integers(periods))

    if seed % 2:
        for column in network.snapshot_weightings:
            network.snapshot_weightings[column] = either(0.5, 3)
    network.add("Carrier", ["gas", "wind", "water"], co2_emissions=[0.2, 0, 0.05 * (seed % 3)])
    network.add("Bus", list("abcde"), v_nom=[220, 220, 220, 380, 380])
    for name, ends in (("1", "ab"), ("2", "bc"), ("3", "ca"), ("4", "cd")):
        size = {"s_nom": dice.uniform(30, 90), "s_max_pu": either(0.7, 1)}
        network.add(
            "Line",
            name,
            bus0=ends[0],
            bus1=ends[1],
            x=dice.uniform(5, 30),
            r=1,
            active=name != "3" or seed % 5 > 0,
            **size,
        )
    shifter = some(0.6, phase_shift=either(-2, 2), tap_ratio=1.05)
    network.add("Transformer", "1" if seed % 2 else "t", bus0="a", bus1="d", x=0.1, s_nom=80, **shifter)
    cable = some(0.5, efficiency=either(0.8, 1), marginal_cost=either(0, 3), p_max_pu=either(0.5, 1))
    network.add("Link", "cable", bus0="b", bus1="e", p_nom=40, **cable, **some(0.2, p_set=sparse(0, 5)))
    for bus in "abcde":
        network.add("Load", bus, bus=bus, p_set=series(5, 60))
        network.add("Generator", f"shed {bus}", bus=bus, p_nom=3e5, sign=1e-3, marginal_cost=0.4)
        network.add("Generator", f"dump {bus}", bus=bus, p_nom=300, sign=-1, marginal_cost=25)
    network.add("Load", "closed", bus="a", p_set=500, active=False)
    network.add("Generator", "retired", bus="a", p_nom=500, committable=True, active=False)
    network.add(
        "Generator",
        "wind",
        bus="c",
        carrier="wind",
        p_nom=60,
        p_max_pu=series(0, 1),
        **some(0.3, e_sum_max=60),
    )
    for k in range(5):
        size, before = dice.uniform(40, 100), dice.integers(4)
        plant = some(
            0.5,
            ramp_limit_up=dice.uniform(0.2, 0.7),
            ramp_limit_down=dice.uniform(0.2, 0.7),
            efficiency=either(0.4, 0.6),
        )
        plant |= some(0.5 * (before > 0), p_init=size * dice.uniform(0.45, 0.8)) | some(0.1, e_sum_min=30)
        if k:
            plant |= some(
                0.6,
                ramp_limit_start_up=dice.uniform(0.3, 0.9),
                ramp_limit_shut_down=dice.uniform(0.3, 0.9),
                min_up_time=dice.integers(5),
                min_down_time=dice.integers(4),
                start_up_cost=dice.uniform(0, 400),
                shut_down_cost=dice.uniform(0, 99),
                stand_by_cost=either(0, 200),
            )
            plant |= {
                "committable": True,
                "up_time_before": before,
                "down_time_before": 0 if before else dice.integers(3),
            }
        limits = {"p_nom": size, "p_min_pu": either(0.1, 0.45), "p_max_pu": either(0.8, 1)}
        network.add(
            "Generator",
            f"plant {k}",
            bus="abcde"[k],
            carrier="gas",
            marginal_cost=either(10, 60),
            **limits,
            **plant,
        )
    if seed % 4 == 0:
        network.add(
            "Generator",
            "pump",
            bus="b",
            committable=True,
            p_nom=20,
            p_min_pu=-1,
            p_max_pu=-0.5,
            marginal_cost=40,
            start_up_cost=9,
            up_time_before=0,
            **some(0.5, ramp_limit_down=0.8),
        )
    shared = {
        "standing_loss": either(0, 0.05),
        "marginal_cost": either(0, 4),
        "marginal_cost_storage": either(0, 0.5),
    }
    dam = some(
        0.5,
        inflow=series(0, 40),
        spill_cost=2,
        efficiency_store=0.9,
        efficiency_dispatch=either(0.8, 1),
        cyclic_state_of_charge=True,
        state_of_charge_initial=20,
        **shared,
    )
    network.add(
        "StorageUnit",
        "dam",
        bus="d",
        carrier="water",
        p_nom=25,
        max_hours=3,
        **dam,
        **some(0.2, state_of_charge_set=sparse(1, 5)),
    )
    tank = some(0.5, e_cyclic=True, e_initial=15, e_min_pu=either(0, 0.1), **shared) | some(
        0.2, e_set=sparse(9, 30)
    )
    network.add("Store", "dam" if seed % 3 else "tank", bus="e", carrier="water", e_nom=50, **tank)
    hours = network.snapshot_weightings.generators.sum()
    if seed % 3 == 1:
        network.add("GlobalConstraint", "co2", sense="<=", constant=55 * hours)
    if seed % 4 == 2:
        network.add(
            "GlobalConstraint",
            "fuel",
            type="operational_limit",
            carrier_attribute="gas",
            sense="<=",
            constant=130 * hours,
        )
    return network


def their_optimum(network):
    status, _ = network.optimize(
        solver_name="highs", log_to_console=False, io_api="direct", output_flag=False, mip_rel_gap=0
    )
    return network.objective if status == "ok" else None
