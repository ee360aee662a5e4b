"""`pymoo-fjsp solve`"""

from pymoo_fjsp.cli import options
from pymoo_fjsp.cli.options import with_reading_flags
from pymoo_fjsp.cli.picking import preference_of
from pymoo_fjsp.cli.presenting import Output, present
from pymoo_fjsp.cli.saving import prepare_output
from pymoo_fjsp.cli.searching import Search
from pymoo_fjsp.datasets import load_shop
from pymoo_fjsp.formats.options import Reading
from pymoo_fjsp.formats.plans.checking import read_saved
from pymoo_fjsp.shop.objectives import require


@with_reading_flags
def solve(
    shop: options.Shop,
    *,
    algorithm: options.Algorithm = "hybrid",
    objectives: options.Objectives = options.ALL_THREE,
    time: options.Time = None,
    seed: options.Seed = 1,
    threads: options.Threads = None,
    pick: options.Pick = None,
    start_from: options.StartFrom = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.AsJson = False,
    every_row: options.EveryRow = False,
    reading: Reading,
) -> None:
    """Find the trade-offs and choose a plan. Ctrl-C keeps what was found so far."""
    output = Output(shop, options.flags_of(reading), pick, out, as_json, every_row)
    instance = load_shop(shop, reading)
    starts, earlier = [], None
    if start_from:  # a replanned one brings its past with it
        saved = read_saved(start_from, instance, reading)
        instance, earlier = saved.schedules()[0].instance, saved.earlier
        starts = saved.schedules_for(instance)
    names = options.split(objectives)
    for name in names:
        require(instance, name)
    preference_of(pick, names)
    search = Search(algorithm, None if time is None else options.time_limit(time), seed, threads)
    prepare_output(out, overwrite)
    present(search.front(instance, names, starts)._replace(earlier=earlier), output)
