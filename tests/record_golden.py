"""Records a binary's results in tests/data/golden, for tests/integration/golden.rs to hold later builds to.

Usage: record_golden.py BINARY, from the repository's root. Do so only for a result that is meant to change.
"""

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import highspy

DATA = Path("tests/data")
JUICE = "format-1/models/juice.yaml format-1/plans/juice.yaml"
RANDOM = "format-1/written/random.yaml format-1/written/random.plan.yaml"
WORSE = "--scale supply.annual_capacity=0.5 --scale plants.capacity=0.6 --scale dcs.storage=0.4"

# Every flow is given or follows from a rule, so all the JSON and all the tables are kept.
PLAYED = [
    f"evaluate {JUICE}",
    f"evaluate {JUICE} {WORSE} --scale demand.quantity=0.8",
    f"evaluate {JUICE} {WORSE} --response fixed",
    f"evaluate {RANDOM} {WORSE} --scale demand.quantity=1.2",
    f"evaluate {RANDOM} {WORSE} --scale demand.quantity=0.8 --response fixed",
]
# Other flows may be as good, so only the verdict and the gain are kept, with the optimum that HiGHS finds in the export.
SOLVED = [
    "format-1/models/juice.yaml format-1/plans/juice-design.yaml",
    "format-1/models/tomato.yaml format-1/plans/tomato-sound.yaml",
    "format-1/models/maltings.yaml format-1/plans/maltings.yaml",
    "awkward/at-the-limit.yaml awkward/at-the-limit.plan.yaml",
    *(f"awkward/{name}.yaml" for name in ("kilotonnes", "rupiah", "two-sites")),
    *(f"{name}.yaml" for name in ("dantzig", "sailco", "wagner-whitin")),
]


def harvestflow(command, *more):
    arguments = [Path(sys.argv[1]).resolve(), *command.split(), *more, "--json"]
    return json.loads(subprocess.run(arguments, cwd=DATA, capture_output=True, check=False).stdout)


def cell(text):
    try:
        return float(f"{float(text):.10g}")
    except ValueError:
        return text


def played(command, folder):
    document = harvestflow(command, "--report", folder, "--format", "csv")
    tables = {}
    for path in sorted(folder.glob("*.csv")):
        header, *rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
        tables[path.name] = {name: [cell(row[at]) for row in rows] for at, name in enumerate(header)}
    return {"command": command, "json": document, "tables": tables}


def solved(files, folder):
    command = f"evaluate {files}" if " " in files else f"plan {files} --method exact"
    document = harvestflow(command)
    harvestflow(f"export {files} -o", folder / "programme.lp")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 1e-9)
    highs.readModel(str(folder / "programme.lp"))
    highs.run()
    kept = {"feasible": document["feasible"], "gain": document["gain"]}
    return {"command": command, "json": kept, "export": files, "optimum": highs.getInfo().objective_function_value}


with (DATA / "golden/results.jsonl").open("w") as results:
    for record, cases in ((played, PLAYED), (solved, SOLVED)):
        for case in cases:
            with tempfile.TemporaryDirectory() as name:
                print(json.dumps(record(case, Path(name)), separators=(",", ":")), file=results)
