"""Seeded PyPSA networks that mix every part that we read."""

import numpy as np
import pandas as pd


def random_network(seed, periods=5, quadratic=False):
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

    def ramp():
        """A series has gaps, where PyPSA has no limit or takes 1."""
        share = either(0.2, 0.7)
        return share.where(dice.random(periods) < 0.7) if isinstance(share, pd.Series) else share

    def machine(committable):
        """What generators and links have in common."""
        size, before = dice.uniform(40, 100), dice.integers(4)
        rules = some(0.5, ramp_limit_up=ramp(), ramp_limit_down=ramp())
        rules |= some(0.5 * (before > 0), p_init=size * dice.uniform(0.45, 0.8))
        if committable:
            rules |= some(
                0.6,
                ramp_limit_start_up=dice.uniform(0.3, 0.9),
                ramp_limit_shut_down=dice.uniform(0.3, 0.9),
                min_up_time=dice.integers(5),
                min_down_time=dice.integers(4),
                start_up_cost=either(0, 400),
                shut_down_cost=either(0, 99),
                stand_by_cost=either(0, 200),
            )
            rules |= {
                "committable": True,
                "up_time_before": before,
                "down_time_before": 0 if before else dice.integers(3),
            }
        return (
            rules | {"p_nom": size, "p_min_pu": either(0.1, 0.45), "p_max_pu": either(0.8, 1)} | square(0.3)
        )

    def square(most):
        return some(0.6, marginal_cost_quadratic=either(0, most)) if quadratic else {}

    def delay(suffix=""):
        late = {f"delay{suffix}": dice.integers(1, 3), f"cyclic_delay{suffix}": dice.random() < 0.5}
        return late if dice.random() < 0.4 else {}

    for k in range(5):
        plant = machine(k > 0) | some(0.5, efficiency=either(0.4, 0.6)) | some(0.1, e_sum_min=30)
        network.add(
            "Generator", f"plant {k}", bus="abcde"[k], carrier="gas", marginal_cost=either(10, 60), **plant
        )
    network.add("Bus", ["fuel", "heat"])
    network.add("Generator", "well", bus="fuel", p_nom=400, marginal_cost=either(5, 15), **square(0.05))
    network.add("Load", "radiators", bus="heat", p_set=series(10, 40))
    network.add("Generator", "boiler", bus="heat", p_nom=100, marginal_cost=45)
    network.add("Generator", "cooler", bus="heat", p_nom=200, sign=-1, marginal_cost=2, **square(0.1))
    turbine = {"bus0": "fuel", "efficiency": either(0.35, 0.6), "marginal_cost": either(0, 3)}
    network.add("Link", "plant 1", bus1="c", **turbine, **machine(True), **delay())
    heating = {"bus2": "heat", "efficiency2": either(0.3, 0.4)} | delay() | delay(2)
    network.add("Link", "chp", bus1="e", **turbine, **heating, **machine(seed % 3 > 0))
    pump = {"bus0": "fuel", "bus1": "a", "efficiency": either(-0.3, 0.1), "p_nom": 20}
    pump |= {"bus3": "heat", "efficiency3": either(1, 2)} | delay(3) | square(0.5)
    network.add("Link", "heat pump", **pump, **some(0.3, p_min_pu=-0.3))
    ferry = {"p_nom": 25, "p_min_pu": either(-1, 0), "marginal_cost": 0.1} | some(0.3, ramp_limit_up=ramp())
    network.add("Link", "ferry", bus0="a", bus1="c" if seed % 2 else "e", **ferry, **delay(), **square(0.5))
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
        **square(0.5),
        **some(0.2, state_of_charge_set=sparse(1, 5)),
    )
    tank = some(0.5, e_cyclic=True, e_initial=15, e_min_pu=either(0, 0.1), **shared) | some(
        0.2, e_set=sparse(9, 30)
    )
    network.add(
        "Store", "dam" if seed % 3 else "tank", bus="e", carrier="water", e_nom=50, **tank, **square(0.5)
    )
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


def their_quadratic_optimum(network):
    """HiGHS takes no integers beside a quadratic cost."""
    status, _ = network.optimize(solver_name="scip", solver_options={"display/verblevel": 0})
    return network.objective if status == "ok" else None
