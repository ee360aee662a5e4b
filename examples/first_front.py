"""Solves the bundled workshop, picks a plan and draws it."""

from pymoo.optimize import minimize

from pymoo_fjsp import FJSP, HybridGAACO, get_instance, plots

problem = FJSP(get_instance("workshop"))
result = minimize(problem, HybridGAACO(), ("time", 1), seed=1)
plan = problem.pick(result)

print(f"{len(result.F)} trade-offs; the balanced one is {plan}")
print(plan.to_frame(by="machine").head())
plots.front(result, chosen=plan).figure.savefig("front.png")
plots.gantt(plan).figure.savefig("gantt.png")
