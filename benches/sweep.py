"""A sweep with warm starts against cold completions. Usage: sweep.py [FOLDER]"""

from command import folder_argument, median_of

RANGES = (("supply.price", "0.8..1.2"), ("supply.annual_capacity", "0.7..1.3"), ("demand.quantity", "0.8..1.2"))

if __name__ == "__main__":
    folder = folder_argument(__doc__)
    files = [folder / f"size4-extended{ending}.yaml" for ending in ("", ".design")]
    print("| Scaled | Edges found | Sweep of 21 points | One cold completion | Times that | On one thread |")
    print("|---|---|---|---|---|---|")
    for target, span in RANGES:
        flags = ("--vary", f"{target}={span}", "--by", "scale", "--steps", 21)
        swept, alone = (median_of(7, "sweep", *files, *flags, *more) for more in ((), ("--threads", 1)))
        cold = median_of(7, "evaluate", *files).seconds
        print(
            f"| `{target}`, {span} | {len(swept.result['edges'])} | {swept.seconds:.2f} s | {cold:.2f} s "
            f"| {swept.seconds / cold:.1f} | {alone.seconds / cold:.1f} |"
        )
