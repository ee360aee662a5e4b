"""Turns a shop into the arrays of whole ticks that kernels work on, and ticks back into units."""

import numpy as np

from pymoo_fjsp._kernels.shop.decoder import Gene, evaluate, new_timetable
from pymoo_fjsp._kernels.shop.objectives import MAKESPAN, N_OBJECTIVES, NAMES
from pymoo_fjsp._kernels.shop.packed import NEVER, Index, PackedShop
from pymoo_fjsp._kernels.shop.shortcuts import shortcuts
from pymoo_fjsp.packing_floor import packed_floor
from pymoo_fjsp.shop import InputError, Instance, Schedule, objectives
from pymoo_fjsp.shop.data import all_times, binding_due, precision_of
from pymoo_fjsp.shop.fitting import eligible_choices


class Packing:
    """A tick is the largest time that divides all of the shop's, so the unit never matters."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._scale = precision_of(instance).scale
        self._tick = max(int(np.gcd.reduce(self._whole(list(all_times(instance))))), 1)
        self._factor_scale = np.array([objectives.factor_scale(instance, name) for name in NAMES])
        self.choices = eligible_choices(instance)
        self.shop = self._pack()

    def __deepcopy__(self, memo: dict) -> "Packing":
        return self  # it never changes, and `save_history` copies the problem every generation

    def __reduce__(self) -> tuple[type, tuple[Instance]]:
        return Packing, (self.instance,)  # unpickled arrays may be read-only, which would recompile

    def measure(self, X: np.ndarray) -> np.ndarray:
        """All the kernels' objectives for rows of checked solutions, in ticks."""
        values = np.empty((len(X), N_OBJECTIVES))
        evaluate(self.shop, new_timetable(self.shop), X, values)
        return values

    def compile_decoder(self) -> None:
        """Call before a clock starts."""
        self.measure(np.empty((0, 2 * self.instance.n_operations), Gene))

    def schedule(self, x: np.ndarray) -> Schedule:
        shop, table = self.shop, new_timetable(self.shop)
        evaluate(shop, table, x[None], np.empty((1, N_OBJECTIVES)))
        machine = shop.option_machine[shop.first_option[:-1] + x[len(shop.job_of) :]]
        if shop.floor is not None and (is_over := table.end >= shop.floor.overtime).any():
            op = int(np.flatnonzero(is_over)[table.end[is_over].argmin()])
            raise InputError(
                f"the calendar of {self.instance.machine_names[machine[op]]} ends before "
                f"{self.instance.label(op)} is done; search for longer, extend the calendar, "
                "or take out some work"
            )
        return Schedule(self.instance, machine, table.start * self._tick / self._scale)

    def outlasts_calendars(self, values: np.ndarray) -> bool:
        """Whether a row of the kernels' objectives is a penalty, and not those of a schedule."""
        return self.shop.floor is not None and values[MAKESPAN] > self.shop.floor.worst_value

    def in_units(self, values: np.ndarray) -> np.ndarray:
        """Rows of all the kernels' objectives, in the user's units."""
        return values * self._tick / (self._scale * self._factor_scale)

    def lower_bounds(self) -> np.ndarray:
        """Of the kernels' objectives, in ticks."""
        bounds = self.instance.lower_bounds()
        values = np.array([bounds.get(name, 0) for name in NAMES], dtype=float)
        return np.ceil(np.rint(values * self._scale * self._factor_scale) / self._tick)

    def _whole(self, times: list[float]) -> np.ndarray:
        return np.rint(np.array(times, dtype=float) * self._scale).astype(np.int64)

    def _ticks(self, times: list[float]) -> np.ndarray:
        return self._whole(times) // self._tick

    def _factors(self, factors: tuple[float, ...], objective: str) -> np.ndarray:
        return np.rint(np.array(factors, dtype=float) * self._factor_scale[NAMES.index(objective)])

    def _pack(self) -> PackedShop:
        shop = self.instance
        n_options = [len(operation) for operation in self.choices]
        option_op = np.repeat(np.arange(shop.n_operations), n_options)
        machine = np.array([machine for operation in self.choices for machine in operation])
        time = self._ticks([time for operation in self.choices for time in operation.values()])
        first_option = np.cumsum([0, *n_options], dtype=np.int64)
        due = binding_due(shop)
        setup_class, setup_table, setups = self._setups()
        weight = self._factors(shop.weights or (1,) * shop.n_jobs, "total_tardiness")
        rate = self._factors(shop.rates or (0,) * shop.n_machines, "total_cost")
        return PackedShop(
            first_op=shop.first_operation.astype(np.int64),
            job_of=shop.job_of.astype(Index),
            first_option=first_option,
            option_op=option_op.astype(Index),
            option_machine=machine.astype(Index),
            option_time=time,
            options_by_time=np.lexsort((time, option_op)).astype(Index),
            options_by_machine=np.argsort(machine, kind="stable").astype(Index),
            first_slot=np.cumsum(
                [0, *np.bincount(machine, minlength=shop.n_machines)], dtype=np.int64
            ),
            release=self._ticks(list(shop.release or [0] * shop.n_jobs)),
            due=np.where([d is None for d in due], NEVER, self._ticks([d or 0 for d in due])),
            weight=weight,
            ready=self._ticks(list(shop.ready or [0] * shop.n_machines)),
            rate=rate,
            has_setups=bool(setups.any()),
            setup_class=setup_class,
            setup_table=setup_table,
            setups=setups,
            shortcuts=shortcuts(setups),
            typical_time=max(float(np.minimum.reduceat(time, first_option[:-1]).mean()), 1.0),
            floor=packed_floor(shop, self._ticks, max(weight.sum(), rate.max(), shop.n_jobs)),
        )

    def _setups(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Class 0 is every family without setups, and table 0 every machine without its own."""
        shop = self.instance
        entries = shop.setups or {}
        named = {family for key in entries for family in key[-2:]}
        families = [family for family in dict.fromkeys(shop.family_of) if family in named]
        class_of = {family: index + 1 for index, family in enumerate(families)}
        machines = sorted({key[0] for key in entries if len(key) == 3})
        table_of = np.zeros(shop.n_machines, Index)
        table_of[machines] = np.arange(1, len(machines) + 1)
        tables = np.zeros((len(machines) + 1, len(families) + 1, len(families) + 1), np.int64)
        keys = sorted(entries, key=len)  # a machine's own entry overwrites the common one
        for key, time in zip(keys, self._ticks([entries[key] for key in keys]), strict=True):
            if key[-2] in class_of and key[-1] in class_of:
                table = table_of[key[0]] if len(key) == 3 else slice(None)
                tables[table, class_of[key[-2]], class_of[key[-1]]] = time
        classes = np.array([class_of.get(family, 0) for family in shop.family_of], Index)
        return classes, table_of, tables
