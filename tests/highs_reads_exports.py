"""HiGHS must read what `export` writes to the gain that harvestflow reports. Usage: highs_reads_exports.py BINARY"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import highspy


def harvestflow(*arguments):
    ran = subprocess.run([sys.argv[1], *map(str, arguments), "--json"], capture_output=True, text=True, check=True)
    return json.loads(ran.stdout)


def optimum(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 1e-9)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk, path
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal, (path, highs.getModelStatus())
    return highs.getInfo().objective_function_value


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    harvestflow("generate", "--size", 1, "-o", folder / "random.yaml")
    harvestflow("evaluate", "models/tomato.yaml", "plans/tomato-sound.yaml", "-o", folder / "completed.yaml")
    cases = [
        *([path] for path in sorted(Path("tests/data").glob("*.yaml"))),
        ["models/juice.yaml"],
        [folder / "random.yaml"],
        ["models/juice.yaml", "plans/juice-design.yaml"],
        ["models/juice.yaml", "plans/juice.yaml"],
        ["models/tomato.yaml", folder / "completed.yaml"],
    ]
    for files in cases:
        ours = harvestflow("evaluate", *files) if files[1:] else harvestflow("plan", *files, "--method", "exact")
        for ending in ("mps", "lp"):
            harvestflow("export", *files, "-o", folder / f"programme.{ending}")
            gain = optimum(folder / f"programme.{ending}")
            assert abs(gain - ours["gain"]) <= 1e-6 * max(1, abs(gain)), (files, ending, gain, ours["gain"])
    print(f"HiGHS agrees on {len(cases)} programmes, in both formats")
