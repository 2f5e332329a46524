"""Holds the JSON Schemas to the reader, with a validator that editors agree with. Usage: schemas_fit.py BINARY

Every example file must be valid. With any one of its keys misspelt, the schema and the reader must both refuse it.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import jsonschema
import yaml

ROOT, BINARY = Path(__file__).parent.parent, Path(sys.argv[1]).resolve()


def run(*arguments):
    return subprocess.run([BINARY, *arguments], capture_output=True, text=True, check=False)


def is_valid(kind, text):
    document = json.loads(json.dumps(yaml.safe_load(text)))
    return jsonschema.Draft7Validator(SCHEMAS[kind]).is_valid(document)


SCHEMAS = {kind: json.loads(run("schema", kind).stdout) for kind in ("model", "plan", "shocks")}
with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    for schema in SCHEMAS.values():
        jsonschema.Draft7Validator.check_schema(schema)
    run("init", folder / "plain")
    run("init", folder / "sheets", "--sheets")
    for trade in ("cannery", "sugar", "maltings"):
        run("init", folder / trade, "--like", trade, "--sheets")
    run("generate", "--size", "2", "-o", folder / "random.yaml")
    for name in ("models", "plans"):
        shutil.copytree(ROOT / name, folder / name)
    files = sorted(folder.glob("**/*.yaml"))
    for path in files:
        name = str(path.relative_to(folder))
        kind = "shocks" if "shocks" in name else "plan" if "plan" in name else "model"
        assert is_valid(kind, path.read_text()), f"the {kind} schema refuses {name}"

    simple = shutil.copytree(ROOT / "tests/data/format-1", folder / "simple")
    slips, model, plan = 0, simple / "models/tomato.yaml", simple / "plans/tomato-tempting.yaml"
    shocks = folder / "models/tomato-shocks.yaml"
    for kind, path in (("model", model), ("plan", plan), ("shocks", shocks)):
        text = path.read_text()
        words = set(re.findall(r'"(\w+)": \{', json.dumps(SCHEMAS[kind]))) - {"base", "profile", "growth"}
        for word in sorted(words):
            slipped = re.sub(rf"(?m)^([^#\n]*?)\b{word}:", rf"\1{word}z:", text, count=1)
            if slipped != text:
                path.write_text(slipped)
                refused = run("stress", model, plan, "--shocks", shocks, "--runs", "1").returncode == 2
                assert refused and not is_valid(kind, slipped), f"{kind}: `{word}z` gets through"
                slips += 1
        path.write_text(text)
assert len(files) > 12 and slips > 60, (len(files), slips)
print(f"the schemas take {len(files)} examples, and refuse {slips} slips as the reader does")
