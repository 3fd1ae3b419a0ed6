"""The oracle's stores: their levels, the water that runs between them, and their reserve."""

import math
from dataclasses import dataclass

from tests.support.oracle_reserves import offer
from tests.support.oracle_units import at


@dataclass(frozen=True)
class Store:
    """One store's columns, by period. Those of reserve are by product first."""

    charge: list
    discharge: list
    spill: list
    level: list
    reserve: list


def add_stores(lp, instance):
    """Returns a Store for each."""
    stores = [_columns(lp, instance, store) for store in instance.storage]
    for store, own in zip(instance.storage, stores, strict=True):
        _add_levels(lp, instance, store, own, stores)
        if store.reserves:
            _add_reserve(lp, instance, store, own)
    return stores


def _hours(instance, store, t):
    return instance.step_minutes / 60 if store.hours is None else at(store.hours, t)


def _columns(lp, instance, store):
    times = range(instance.periods)
    return Store(
        charge=[lp.column(0, at(store.max_charge, t), at(store.charge_cost, t)) for t in times],
        discharge=[lp.column(0, at(store.max_discharge, t), at(store.discharge_cost, t)) for t in times],
        spill=[lp.column(0, math.inf, at(store.spill_cost, t)) for t in times],
        level=[
            lp.column(at(store.min_level, t), at(store.max_level, t), at(store.level_cost, t)) for t in times
        ],
        reserve=[[offer(lp, store, product) for _ in times] for product in instance.reserves],
    )


def _arriving(instance, store, stores, t):
    """The terms of the MWh that reach it from upstream in this period."""
    terms = {}
    for upper, own in zip(instance.storage, stores, strict=True):
        river = upper.downstream
        if river is not None and river.to == store.name and t >= river.delay:
            left = t - river.delay
            mwh = river.factor * _hours(instance, upper, left)
            terms[own.discharge[left]] = mwh / at(upper.discharge_efficiency, left)
            terms[own.spill[left]] = mwh
    return terms


def _add_levels(lp, instance, store, own, stores):
    first = lp.column(0, math.inf) if store.cyclic else lp.column(store.initial_level, store.initial_level)
    for t, before in enumerate([first, *own.level[:-1]]):
        hours, inflow = _hours(instance, store, t), at(store.inflow, t)
        arriving = _arriving(instance, store, stores, t)
        given = hours * inflow + sum(store.arriving[t : t + 1])  # MWh
        if arriving or store.arriving:
            lp.row(arriving | {own.spill[t]: -hours}, low=-given)
        else:
            lp.row({own.spill[t]: 1}, high=inflow)
        gained = {
            before: 1 - at(store.loss, t),
            own.charge[t]: hours * at(store.charge_efficiency, t),
            own.discharge[t]: -hours / at(store.discharge_efficiency, t),
            own.spill[t]: -hours,
        }
        lp.row(gained | arriving | {own.level[t]: -1}, -given, -given)
    if store.cyclic:
        lp.row({own.level[-1]: 1, first: -1}, 0, 0)
    most = math.inf if store.max_final_level is None else store.max_final_level
    lp.row({own.level[-1]: 1}, store.min_final_level or 0, most)


def _add_reserve(lp, instance, store, own):
    pairs = list(zip(instance.reserves, own.reserve, strict=True))
    for t in range(instance.periods):
        up = [held[t] for product, held in pairs if product.direction == "up"]
        down = [held[t] for product, held in pairs if product.direction == "down"]
        charge, discharge, level = own.charge[t], own.discharge[t], own.level[t]
        lp.row(dict.fromkeys(up, 1) | {discharge: 1, charge: -1}, high=at(store.max_discharge, t))
        lp.row(dict.fromkeys(down, 1) | {charge: 1, discharge: -1}, high=at(store.max_charge, t))
        drawn = _hours(instance, store, t) / at(store.discharge_efficiency, t)
        stored = _hours(instance, store, t) * at(store.charge_efficiency, t)
        lp.row({level: 1} | dict.fromkeys(up, -drawn), low=at(store.min_level, t))
        lp.row({level: 1} | dict.fromkeys(down, stored), high=at(store.max_level, t))
