"""The jobs and models of single scenarios, which share what they learn of the network."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from uccuts.formulation import Fleet, Formulation, System, general
from uccuts.linear import Ints
from uccuts.problem import Instance
from uccuts.search.control.job import Job

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def system_of(job: Job, instance: Instance) -> System:
    """It starts with the line limits that have mattered in any scenario. `learn_from` adds to those."""
    system = System(instance)
    if system.grid.has_limits:
        known = job.system.monitor.limits
        system.monitor.add(known[system.grid.rating(known) < float("inf")])
    return system


def learn_from(job: Job, system: System) -> None:
    job.system.monitor.add(system.monitor.limits)


def fleet_of(job: Job, instance: Instance) -> Fleet:
    fleet, warm_start = Fleet.of(instance), job.state.warm_start
    return warm_start.restrict(fleet) if warm_start else fleet


def model_of(job: Job, instance: Instance, labels: Ints) -> Formulation:
    return general(system_of(job, instance), fleet_of(job, instance).regrouped(labels))


def in_threads(job: Job, work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
    if job.settings.threads == 1:
        return list(map(work, items))
    with ThreadPoolExecutor(job.settings.threads) as pool:
        return list(pool.map(work, items))
