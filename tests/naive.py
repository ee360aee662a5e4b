"""Slow, obviously right versions, in exact arithmetic."""

from fractions import Fraction
from itertools import pairwise, permutations, product


def exact(value):
    return int(value) if value % 1 == 0 else Fraction(str(value))


def is_bridge(shop, machine, last, op):
    def setup(before, after):
        return exact(shop.setup_time(machine, before, after))

    detour = setup(last, op) + exact(shop.operations[op][machine])
    return any(detour + setup(op, b) < setup(last, b) for b in range(shop.n_operations))


def decode(shop, x, inserts=True, counts_setups=False):
    """Greedy insertion: each operation tries every place in its machine's queue, first to last."""
    n_ops = shop.n_operations
    next_op, queues = shop.first_operation[:-1].tolist(), [[] for _ in range(shop.n_machines)]
    machine, start, end = [None] * n_ops, [None] * n_ops, [None] * n_ops
    for job in x[:n_ops]:
        op = next_op[job]
        next_op[job] += 1
        m = machine[op] = sorted(shop.operations[op])[x[n_ops + op]]
        time, queue = exact(shop.operations[op][m]), queues[m]
        released = exact(shop.release[job] if shop.release else 0)
        free = end[op - 1] if op > shop.first_operation[job] else released
        free = max(free, exact(shop.ready[m] if shop.ready else 0))
        goes_last = not inserts or (queue and is_bridge(shop, m, queue[-1], op))
        for place in range(len(queue) if goes_last else 0, len(queue) + 1):
            begin = free
            if place:
                before = queue[place - 1]
                begin = max(free, end[before] + exact(shop.setup_time(m, before, op)))
            if place == len(queue):
                break
            after = queue[place]
            before = queue[place - 1] if place else None
            setups = [
                exact(shop.setup_time(m, *pair))
                for pair in ((before, op), (op, after), (before, after))
            ]
            is_dearer = counts_setups and setups[0] + setups[1] > setups[2]
            if begin + time + setups[1] <= start[after] and not is_dearer:
                break
        queue.insert(place, op)
        start[op], end[op] = begin, begin + time
    return machine, start


def objectives(shop, machine, start, done=None):
    time = [exact(op[m]) for op, m in zip(shop.operations, machine, strict=True)]
    load = [
        sum(t for t, m in zip(time, machine, strict=True) if m == k) for k in range(shop.n_machines)
    ]
    done = done or [exact(start[op - 1]) + time[op - 1] for op in shop.first_operation[1:]]
    values = {
        "makespan": max(done),
        "max_workload": max(load),
        "total_workload": sum(load),
        "total_flow_time": sum(done) - sum(map(exact, shop.release or ())),
    }
    if shop.rates:
        values["total_cost"] = sum(exact(r) * t for r, t in zip(shop.rates, load, strict=True))
    if shop.due:
        late = [
            0 if d is None else max(c - exact(d), 0) for c, d in zip(done, shop.due, strict=True)
        ]
        weights = shop.weights or [1] * shop.n_jobs
        values["total_tardiness"] = sum(exact(w) * t for w, t in zip(weights, late, strict=True))
        values["max_tardiness"] = max(late)
        values["late_jobs"] = sum(exact(w) for w, t in zip(weights, late, strict=True) if t)
    if shop.setups:
        values["total_setup_time"] = total_setup_time(shop, machine, start, time)
    if shop.previous is not None:
        on = {(job, step): machine[shop.first_operation[job] + step] for job, step in shop.previous}
        values["reassignments"] = sum(on[step] != shop.previous[step] for step in on)
    return {name: float(value) for name, value in values.items()}


def total_setup_time(shop, machine, start, time):
    begun = {shop.first_operation[job] + step for job, step in shop.fixed or ()}
    last, total = {}, 0
    for op in sorted(range(len(start)), key=lambda op: (op not in begun, start[op], time[op])):
        total += exact(shop.setup_time(machine[op], last.get(machine[op]), op)) * (op not in begun)
        last[machine[op]] = op
    return total


def every_solution(shop):
    for sequence in set(permutations(shop.job_of.tolist())):
        for choices in product(*(range(len(op)) for op in shop.operations)):
            yield [*sequence, *choices]


def front(points):
    points = set(map(tuple, points))
    return sorted(
        p for p in points if not any(q != p and all(map(lambda a, b: a <= b, q, p)) for q in points)
    )


def hypervolume(points, corner):
    """The sum of the covered cells of the grid that the points span."""
    lines = [sorted({p[k] for p in points if p[k] < c} | {c}) for k, c in enumerate(corner)]
    volume = 0
    for cell in product(*map(pairwise, lines)):
        if any(all(v <= low for v, (low, _) in zip(p, cell, strict=True)) for p in points):
            size = 1
            for low, high in cell:
                size *= high - low
            volume += size
    return volume
