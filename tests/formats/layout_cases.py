"""Each layout in other words, sizes and arrangements. A sheet is typed with bars between cells."""

import re
from typing import NamedTuple

from tests.formats.workbooks import saved


class Case(NamedTuple):
    sheets: dict[str, str]
    jobs: list
    options: dict


def case(jobs, text=None, options=None, **sheets):
    return Case(sheets if text is None else {"Sheet1": text}, jobs, options or {})


def typed(path, sheets):
    def cell(text):
        return float(text) if re.fullmatch(r"\d{1,9}(\.\d+)?", text, re.ASCII) else text or None

    rows = {name: [list(map(cell, row)) for row in grid(text)] for name, text in sheets.items()}
    return saved(path, **rows)


def grid(text):
    rows = [line.split("|") for line in text.split("\n")]
    return [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]


def routes(*jobs):
    """From "Saw 3, Mill 5/Lathe 6", where a slash stands between choices."""
    return [
        [
            {name: float(time) for name, time in (c.rsplit(" ", 1) for c in step.split("/"))}
            for step in job.split(", ")
        ]
        for job in jobs
    ]


SHOP = routes("2 14, 1 27, 3 9", "1 31, 3 8, 2 19")
CODED = routes("M2 14, M1 27, M3 9", "M1 31, M3 8, M2 19")
NAMED = routes("Saw 14, Mill 27, Oven 9", "Mill 31, Saw 8")
FLOW = routes("M1 14, M2 27, M3 9", "M1 31, M2 8, M3 19")
NAMED_FLOW = routes("Saw 14, Mill 27, Oven 9", "Saw 31, Oven 19")
CHOICES = routes("M1 3/M2 5, M2 2", "M1 4")
LOTS = routes("Saw 35, Mill 20", "Saw 25")
TIMES, MACHINES = "14|27|9\n31|8|19", "2|1|3\n1|3|2"
AS_FLOW = {"shape": "flow"}
STEPS = "Job|Step|Machine|Time\n"

CASES = {
    "bare matrices on two sheets": case(SHOP, Sheet1=TIMES, Sheet2=MACHINES),
    "machines first, no gap": case(SHOP, f"{MACHINES}\n{TIMES}"),
    "matrices with titles": case(
        SHOP, f"Bearbeitungszeiten\n{TIMES}\n\nMaschinenfolge\n{MACHINES}"
    ),
    "matrices side by side": case(SHOP, "工时||||机器\n14|27|9||2|1|3\n31|8|19||1|3|2"),
    "matrices from pandas": case(
        SHOP, a="|0|1|2\n0|14|27|9\n1|31|8|19", b="|0|1|2\n0|2|1|3\n1|1|3|2"
    ),
    "matrices from pandas, no index": case(SHOP, a=f"0|1|2\n{TIMES}", b=f"0|1|2\n{MACHINES}"),
    "stacked with headers": case(
        CODED,
        "Job|Op 1|Op 2|Op 3\nA|14|27|9\nB|31|8|19\nJob|Op 1|Op 2|Op 3\nA|M2|M1|M3\nB|M1|M3|M2",
    ),
    "matrices with names, in other orders": case(
        NAMED,
        Times="Part|Step 1|Step 2|Step 3\nShaft|14|27|9\nGear|31|8",
        Machines="Part|Step 1|Step 2|Step 3\nGear|Mill|Saw\nShaft|Saw|Mill|Oven",
    ),
    "matrices with jobs across": case(
        SHOP, Times="|J1|J2\nO1|14|31\nO2|27|8\nO3|9|19", Machines="|J1|J2\nO1|2|1\nO2|1|3\nO3|3|2"
    ),
    "times by machine": case(
        SHOP, Times="Job|M1|M2|M3\n1|27|14|9\n2|31|19|8", Sequence="Job|O1|O2|O3\n1|2|1|3\n2|1|3|2"
    ),
    "matrices padded with zeros": case(
        routes("2 14, 1 27, 3 9", "1 31"), T="14|27|9\n31|0|0", Jm="2|1|3\n1|0|0"
    ),
    "matrices of lists": case(
        routes("1 3/2 5, 2 2", "1 4"), Machines="[1,2]|2\n1", Times="[3,5]|2\n4"
    ),
    "flow with numbered jobs": case(FLOW, "Job|M1|M2|M3\n1|14|27|9\n2|31|8|19", AS_FLOW),
    "flow without labels": case(FLOW, f"M1|M2|M3\n{TIMES}", AS_FLOW),
    "flow across, no labels": case(FLOW, "J1|J2\n14|31\n27|8\n9|19", AS_FLOW),
    "flow with a title and totals": case(
        NAMED_FLOW,
        "Week plan\n\n|Auftrag|Saw|Mill|Oven\n|A|14|27|9\n|B|31|-|19\n|Summe|45|27|28",
        AS_FLOW,
    ),
    "flow with machines down": case(
        NAMED_FLOW, "Machine|Shaft|Gear\nSaw|14|31\nMill|27\nOven|9|19", AS_FLOW
    ),
    "flow with a split corner": case(FLOW, "Machine/Job|1|2\nM1|14|31\nM2|27|8\nM3|9|19", AS_FLOW),
    "flow with quantities": case(
        routes("M1 28, M2 54", "M1 31, M2 8"), "|J1|J2\nM1|14|31\nM2|27|8\nQty|2|1", AS_FLOW
    ),
    **{
        f"labels like {a}": case(CHOICES, f"{header}|M1|M2\n{a}|3|5\n{b}|-|2\n{c}|4|-")
        for header, a, b, c in [
            ("Operation", "O11", "O12", "O21"),
            ("", "J1-1", "J1-2", "J2-1"),
            ("工序", "O1,1", "O1,2", "O2,1"),
            ("Job/Op", "J1O1", "J1O2", "J2O1"),
            ("Task", "Shaft-10", "Shaft-20", "Gear-10"),
            ("Op", "101", "102", "201"),
            ("", "O_{0,0}", "O_{0,1}", "O_{1,0}"),
        ]
    },
    "labels in a long table": case(
        CHOICES, "Operation|Machine|Time\nO11|M1|3\nO11|M2|5\nO12|M2|2\nO21|M1|4"
    ),
    "labels past nine": case(
        [[{"M1": 1}] * 11, *[[{"M1": 1}]] * 9],
        "Op|M1\n"
        + "\n".join([*(f"O1{k}|1" for k in range(1, 12)), *(f"O{j}1|1" for j in range(2, 11))]),
    ),
    "pairs as steps": case(
        NAMED,
        "Job|Machine 1|Time 1|Machine 2|Time 2|Machine 3|Time 3\n"
        "A|Saw|14|Mill|27|Oven|9\nB|Mill|31|Saw|8",
    ),
    "pairs of letters": case(SHOP, "Job|M1|P1|M2|P2|M3|P3\n1|2|14|1|27|3|9\n2|1|31|3|8|2|19"),
    "pairs under steps": case(
        NAMED,
        "|Op 1||Op 2||Op 3\nJob|Zeit|Maschine|Zeit|Maschine|Zeit|Maschine\n"
        "A|14|Saw|27|Mill|9|Oven\nB|31|Mill|8|Saw",
    ),
    "pairs named by step": case(
        routes("Saw 3, Mill 2"), "Order|Op1_Machine|Op1_Time|Op2_Machine|Op2_Time\nA|Saw|3|Mill|2"
    ),
    "pairs under jobs": case(
        NAMED,
        "|Shaft||Gear\nStep|Machine|Time|Machine|Time\n1|Saw|14|Mill|31\n2|Mill|27|Saw|8\n3|Oven|9",
    ),
    "pairs as choices": case(
        CHOICES, "Job|Step|Machine|Time|Alt machine|Alt time\nA|1|M1|3|M2|5\nA|2|M2|2\nB|1|M1|4|-|-"
    ),
    "route with arrows": case(
        NAMED, "Job|Machines|Times\nA|Saw -> Mill -> Oven|14, 27, 9\nB|Mill→Saw|31, 8"
    ),
    "route with hyphens": case(SHOP, "工件|工艺路线|加工时间\nA|2-1-3|14-27-9\nB|1-3-2|31-8-19"),
    "route as lists": case(
        SHOP, "Machine sequence|Processing times\n[2, 1, 3]|[14, 27, 9]\n[1, 3, 2]|[31, 8, 19]"
    ),
    "route called a sequence": case(
        CODED, "Job|Sequence|Time\nA|M2 M1 M3|14 27 9\nB|M1 M3 M2|31 8 19"
    ),
    "route with its times": case(
        NAMED, "Job|Route\nA|Saw (14), Mill (27), Oven (9)\nB|Mill (31), Saw (8)"
    ),
    "route with choices": case(CHOICES, "Job|Route|Times\nA|M1/M2; M2|3/5; 2\nB|M1|4"),
    "route when asked": case(
        NAMED, "Job|Machines|Times\nA|Saw,Mill,Oven|14,27,9\nB|Mill,Saw|31,8", {"shape": "route"}
    ),
    "a column for each step": case(CHOICES, "Job|Op 1|Op 2\nA|M1(3) / M2(5)|M2(2)\nB|M1: 4"),
    "steps as tuples": case(SHOP, "|O1|O2|O3\nJ1|(2, 14)|(1, 27)|(3, 9)\nJ2|(1,31)|(3,8)|(2,19)"),
    "machines with their times": case(
        CHOICES, "Job|Step|Machines\nA|1|M1:3, M2:5\nA|2|M2:2\nB|1|M1:4"
    ),
    "joined by a kind of work": case(
        routes("M1 3/M2 5, M2 2", "M2 2, M1 3/M2 5"),
        Plan="Job|Seq|Operation\nA|1|Cut\nA|2|Drill\nB|2|Cut\nB|1|Drill",
        Skills="Operation|Machine|Minutes\nCut|M1|3\nCut|M2|5\nDrill|M2|2",
    ),
    "joined to a wide table": case(
        CHOICES, Tasks="Job|Task\nA|T1\nA|T2\nB|T3", Times="Task|M1|M2\nT1|3|5\nT2||2\nT3|4"
    ),
    "joined to bare machines": case(
        routes("M1 3/M2 3, M2 2"),
        Plan="Job|Step|Skill|Time\nA|1|Cut|3\nA|2|Drill|2",
        Skills="Machine|Skill\nM1|Cut\nM2|Cut\nM2|Drill",
    ),
    "orders of products": case(
        routes("Saw 20", "Saw 6, Mill 4", "Saw 15, Mill 10"),
        Orders="Order|Product|Qty\nO-1|Gear|5\nO-2|Shaft|2\nO-3|Shaft|5 pcs",
        Routings="Product|Step|Machine|Time\nShaft|1|Saw|3\nShaft|2|Mill|2\nGear|1|Saw|4",
    ),
    "orders and products by number": case(
        routes("Saw 20", "Saw 6", "Saw 3"),
        Aufträge="Auftrag|Material|Menge\n1|2|5\n2|1|2\n3|1|1",
        Arbeitsplan="Material|Vorgang|Arbeitsplatz|Stückzeit\n1|10|Saw|3\n2|10|Saw|4",
    ),
    "work centers": case(
        routes("L1 3/L2 3, S1 2"),
        Routing="Job|Step|Work center|Time\nA|1|Turning|3\nA|2|Sawing|2",
        Machines="Machine|Work center\nL1|Turning\nL2|Turning\nS1|Sawing",
    ),
    "setup and run time": case(
        LOTS,
        "Job|Op|Machine|Setup (h)|Run min/pc|Qty\n"
        "A|1|Saw|0.25|2|10\nA|2|Mill||2|10\nB|1|Saw|0.25|5|2",
    ),
    "per lot and per piece": case(
        LOTS,
        "Job|Op|Machine|Time per batch|Time per piece|Qty\n"
        "A|1|Saw|15|2|10\nA|2|Mill|0|2|10\nB|1|Saw|15|5|2",
    ),
    "setups in a wide table": case(
        LOTS, "Job|Op|Rüstzeit|Saw|Mill\nA|1|15|20\nA|2|0||20\nB|1|15|10"
    ),
    "totals beside quantities": case(
        LOTS, "Job|Op|Machine|Qty|Total time\nA|1|Saw|10|35\nA|2|Mill|10|20\nB|1|Saw|2|25"
    ),
    "counts for a wide table": case(
        routes("Saw 1 3/Saw 2 3/Mill 5"),
        Routing="Job|Step|Saw|Mill\nA|1|3|5",
        设备="名称|台数\nSaw|2\nMill|1",
    ),
    "counts in the routing": case(
        routes("Saw 1 3/Saw 2 3, Mill 5"),
        "Job|Step|Machine|Time|No. of machines\nA|1|Saw|3|2\nA|2|Mill|5|1",
    ),
    "flow under a corner that names the headers": case(
        FLOW, "Job|1|2\nM1|14|31\nM2|27|8\nM3|9|19", AS_FLOW
    ),
    "matrices with lettered steps": case(
        routes("2 14, 1 27"),
        Times="Job|Task A|Task B\nA|14|27",
        Machines="Job|Task A|Task B\nA|2|1",
    ),
    "labels beside a list of machines": case(
        CHOICES, Plan="Op|M1|M2\nO11|3|5\nO12||2\nO21|4", Machines="Machine|Rate\nM1|3\nM2|4"
    ),
    "route with times by machine": case(
        CODED, "Job|Route|M1|M2|M3\nA|M2-M1-M3|27|14|9\nB|M1-M3-M2|31|19|8"
    ),
    "route beside its operations": case(
        routes("M1 3, M2 4"), "Job|Operations|Machines|Times\nA|Cut, Weld|M1, M2|3, 4"
    ),
    "joined by an ID, in another order": case(
        routes("M2 4, M1 3"),
        Steps="Op ID|Job|Seq\n11|A|2\n12|A|1",
        Times="Op ID|Machine|Time\n11|M1|3\n12|M2|4",
    ),
    "a total in brackets": case(routes("Saw 20"), "Job|Op|Machine|Qty|Time (total)\nA|1|Saw|5|20"),
    "a total with a unit": case(routes("Saw 20"), "Job|Op|Machine|Qty|Total hours\nA|1|Saw|5|20"),
    "per hundred": case(routes("Saw 10"), "Job|Op|Machine|Qty|Time (min/100)\nA|1|Saw|50|20"),
    "matrices with gaps, totals and notes": case(
        SHOP,
        Times="Job|O1|O2|O3|Note\nA|14|27|9|soon\n\nB|31|8|19\nTotal|45|35|28",
        Machines="Job|O1|O2|O3\nA|2|1|3\nB|1|3|2",
    ),
    "untitled matrices with names": case(
        NAMED, a="Job|O1|O2|O3\nA|14|27|9\nB|31|8", b="Job|O1|O2|O3\nA|Saw|Mill|Oven\nB|Mill|Saw"
    ),
    "labels in the last column": case(CHOICES, "M1|M2|\n3|5|O11\n-|2|O12\n4|-|O21"),
    "orders that only look like labels": case(
        routes("Saw 3", "Saw 4", "Mill 5"), "Order|Machine|Time\nA-1|Saw|3\nA-2|Saw|4\nB-1|Mill|5"
    ),
    "other languages": case(
        CHOICES, "Trabajo|Operación|Máquina|Tiempo\nA|1|M1|3\nA|1|M2|5\nA|2|M2|2\nB|1|M1|4"
    ),
    "plain numbers in a sheet": case(CODED, "2|3\n2|14|1|27|3|9\n1|31|3|8|2|19"),
    "a route with setups": case(
        routes("Saw 13, Mill 24", "Mill 5, Saw 6"),
        "Job|Route|Times|Setup times\nA|Saw, Mill|3, 4|10, 20\nB|Mill, Saw|5, 6|",
    ),
    "pairs with setups": case(
        routes("Saw 13, Mill 24", "Mill 5"),
        "Job|Op2 Machine|Op2 Setup|Op2 Time|Op1 Machine|Op1 Setup|Op1 Time\n"
        "A|Mill|20|4|Saw|10|3\nB||||Mill|-|5",
    ),
    "matrices with setups by step": case(
        routes("2 14, 1 35", "1 27, 2 48"),
        Times="Job|O1|O2\nA|4|5\nB|7|8",
        Machines="Job|O1|O2\nA|2|1\nB|1|2",
        Setups="Job|O1|O2\nA|10|30\nB|20|40",
    ),
    "matrices with setups by machine": case(
        routes("2 35, 1 14", "1 27, 2 48"),
        Times="Job|M1|M2\nA|4|5\nB|7|8",
        Machines="Job|O1|O2\nA|2|1\nB|1|2",
        Setups="Job|M1|M2\nA|10|30\nB|20|40",
    ),
    "matrices with numbered steps and notes": case(
        SHOP,
        Times="Job|1|2|3|Note\nA|14|27|9|soon\nB|31|8|19",
        Routing="Job|1|2|3\nA|2|1|3\nB|1|3|2",
    ),
    "orders under a header of their own": case(
        routes("Saw 20", "Saw 4"),
        Orders="SO number|Item|Qty\nSO1|Bolt|10\nSO2|Bolt|2",
        Routing="Item|Op|Machine|Time\nBolt|10|Saw|2",
    ),
    "a rule below the header": case(CHOICES, "Job|Op|M1|M2\n:--|---|--:|-\nA|1|3|5\nA|2||2\nB|1|4"),
    "full-width steps beside their names": case(
        routes("Saw 3, Mill 4"),
        "Job|Step|Operation|Machine|Time\nA|２|Face|Mill|4\nA|1|Cut|Saw|3",
    ),
    "choices in words": case(
        routes("Saw 3, Mill 4/Lathe 4"), "Job|Route|Times\nA|Saw > Mill or Lathe|3 > 4"
    ),
    "a time for the whole lot": case(
        routes("Saw 13"), "Job|Op|Machine|Qty|Time (whole lot)\nA|1|Saw|10|13"
    ),
    "a time for the batch": case(
        routes("Saw 13"), "Job|Op|Machine|Qty|Time (for the batch)\nA|1|Saw|10|13"
    ),
    "units available": case(
        routes("Saw 1 3/Saw 2 3"),
        Routing="Job|Op|Machine|Time\nA|1|Saw|3",
        Capacity="Machine|Units available\nSaw|2",
    ),
}
