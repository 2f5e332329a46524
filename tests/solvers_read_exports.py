"""HiGHS, GLPK and Cbc must each read what `export` writes to the gain that harvestflow reports.

Usage: solvers_read_exports.py BINARY. It needs `glpsol` and `cbc` on the PATH.
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import highspy

ODD_NAMES = {
    "Hill Farm": "Сельскохозяйственный производственный кооператив имени Мичурина",
    "Mill Lane": "青森県りんご果汁株式会社 第一工場 " * 4,
    "large": "a very large press with a second line and its own cold store for the late crop",
    "sauce": "σάλτσα μήλου με κανέλα και γαρύφαλλο σε γυάλινο βάζο",
}


def harvestflow(*arguments):
    ran = subprocess.run([sys.argv[1], *map(str, arguments), "--json"], capture_output=True, text=True, check=True)
    return json.loads(ran.stdout)


def by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 1e-9)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError, path
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal, (path, highs.getModelStatus())
    return highs.getInfo().objective_function_value


def by_glpk(path):
    solution = path.with_suffix(".glpk")
    command = ["glpsol", "--freemps" if path.suffix == ".mps" else "--lp", path, "--write", solution]
    said = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    assert said.returncode == 0 and re.search(r"Status: +(INTEGER )?OPTIMAL", solution.read_text()), said.stdout
    return float(next(line for line in solution.read_text().splitlines() if line.startswith("s ")).split()[-1])


def by_cbc(path):
    solution = path.with_suffix(".cbc")
    solution.unlink(missing_ok=True)
    command = ["cbc", path, "solve", "solution", solution]
    said = subprocess.run(command, capture_output=True, text=True, errors="replace", check=True).stdout
    first = solution.read_text().splitlines()[0]
    assert first.startswith("Optimal") and "###" not in said, said
    return float(first.split()[-1])


def with_odd_names(folder):
    model = Path("models/juice.yaml").read_text()
    lanes = Path("models/juice-deliveries.csv").read_text()
    for old, new in ODD_NAMES.items():
        assert old in model
        model, lanes = model.replace(old, new), lanes.replace(old, new)
    (folder / "odd.yaml").write_text(model)
    (folder / "juice-deliveries.csv").write_text(lanes)
    return folder / "odd.yaml"


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    harvestflow("generate", "--size", 1, "-o", folder / "random.yaml")
    tomato = ["tests/data/format-1/models/tomato.yaml", "tests/data/format-1/plans/tomato-sound.yaml"]
    harvestflow("evaluate", *tomato, "-o", folder / "completed.yaml")
    works = []
    for seed in range(1, 6):
        model, witness = folder / f"works{seed}.yaml", folder / f"witness{seed}.yaml"
        harvestflow("generate", "--works", "--size", 1, "--seed", seed, "-o", model, "--witness", witness)
        design = folder / f"design{seed}.yaml"
        design.write_text(re.split(r"^(?:contracts|purchases|intake):", witness.read_text(), flags=re.MULTILINE)[0])
        works += [[model, design], [model]] if seed <= 2 else [[model, design]]
    cases = [
        *works,
        ["models/sugar.yaml", "plans/sugar.yaml"],
        *([path] for path in sorted(Path("tests/data").glob("*.yaml"))),
        *([f"tests/data/awkward/{name}.yaml"] for name in ("kilotonnes", "rupiah", "two-sites", "at-the-limit")),
        ["models/juice.yaml"],
        [folder / "random.yaml"],
        ["models/juice.yaml", "plans/juice-design.yaml"],
        ["models/juice.yaml", "plans/juice.yaml"],
        ["tests/data/format-1/models/tomato.yaml", folder / "completed.yaml"],
        [with_odd_names(folder)],
    ]
    for files in cases:
        ours = harvestflow("evaluate", *files) if files[1:] else harvestflow("plan", *files, "--method", "exact")
        for ending, sign in (("mps", -1), ("lp", 1)):
            programme = folder / f"programme.{ending}"
            harvestflow("export", *files, "-o", programme)
            for solve in (by_highs, by_glpk, by_cbc):
                gain = sign * solve(programme)
                assert abs(gain - ours["gain"]) <= 1e-6 * abs(gain), (files, ending, solve.__name__, gain, ours["gain"])
    assert "Sel_skokhoziai" in programme.read_text()
    for line in Path("tests/data/golden/results.jsonl").read_text().splitlines():
        if "export" in (recorded := json.loads(line)):
            harvestflow("export", *(f"tests/data/{name}" for name in recorded["export"].split()), "-o", programme)
            assert abs(by_highs(programme) / recorded["optimum"] - 1) < 1e-7, recorded["export"]
    print(f"HiGHS, GLPK and Cbc agree on {len(cases)} programmes, in both formats")
