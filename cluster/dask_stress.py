"""Plays a stress test's shards on a Dask cluster, and merges them.

    dask_stress.py --scheduler ADDRESS --shards N --into DIR [--report DIR] [--json] -- MODEL PLAN... [stress's flags]

Files named by relative paths are sent to the workers, which need only harvestflow itself. A shard that is lost with its
worker, or fails, is played again. Finished shards stay in DIR, so the same command goes on where it was stopped.
harvestflow itself decides whether each is still of this test, and plays it again if not.
"""

import argparse
import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import uuid
from pathlib import Path

from distributed import Client, Future, KilledWorker, LocalCluster, as_completed

SHARD_FILE = "shard.bin"
STALE_FILE = "stale-shard.bin"


def run_while_alive(command: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    """The command's input is a pipe that only this process holds open, so it sees the pipe close if the worker dies."""
    reader, writer = os.pipe()
    try:
        command = [*command, "--stop-on-eof"]
        return subprocess.run(command, cwd=folder, stdin=reader, capture_output=True, text=True, check=False)
    finally:
        os.close(reader)
        os.close(writer)


def play(
    binary: str, arguments: list[str], files: dict[str, bytes], part: str, threads: int, earlier: bytes | None
) -> bytes | None:
    """Runs on a worker. Returns the shard, or nothing where the `earlier` one is this test's.

    The folder is deep enough for paths that begin with `..` to stay within the scratch space.
    """
    with tempfile.TemporaryDirectory() as scratch:
        depth = max((Path(name).parts.count("..") for name in files), default=0)
        folder = Path(scratch, "inputs", *["in"] * depth)
        folder.mkdir(parents=True)
        for name, contents in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(contents)
        if earlier is not None:
            Path(scratch, SHARD_FILE).write_bytes(earlier)
        command = [binary, "stress", *arguments, "--shard", part, "--report", scratch, "--threads", str(threads)]
        ran = run_while_alive([*command, "--json"], folder)
        if ran.returncode != 0:
            raise RuntimeError(f"shard {part} ended with status {ran.returncode}: {ran.stderr}")
        return None if json.loads(ran.stdout)["kept"] else Path(scratch, SHARD_FILE).read_bytes()


def inputs(binary: str, arguments: list[str]) -> dict[str, bytes]:
    """An absolute path is taken to be on a file system that the workers share."""
    command = [binary, "stress", *arguments, "--list-inputs", "--json"]
    listed = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if listed.returncode != 0:
        raise SystemExit(listed.returncode)
    return {name: Path(name).read_bytes() for name in json.loads(listed.stdout)["files"] if not os.path.isabs(name)}


def keep(folder: Path, shard: bytes) -> None:
    (folder / "partial").write_bytes(shard)
    if (folder / SHARD_FILE).exists():
        (folder / SHARD_FILE).replace(folder / STALE_FILE)
        print(f"the shard in {folder} was not of this test, and is now {STALE_FILE}", file=sys.stderr)
    (folder / "partial").replace(folder / SHARD_FILE)


def earlier_shard(folder: Path) -> bytes | None:
    return (folder / SHARD_FILE).read_bytes() if (folder / SHARD_FILE).exists() else None


def check_folders(folders: list[Path]) -> None:
    """Days of work should not end in finding that they cannot be saved."""
    for folder in folders:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            print(f"error: cannot write in {folder}: {error.strerror}", file=sys.stderr)
            raise SystemExit(2) from error


def play_all(client: Client, options: argparse.Namespace, files: dict[str, bytes], folders: dict[int, Path]) -> int:
    """Returns how many shards failed. The files are part of the graph, so the loss of a worker cannot lose them."""
    sent: Future[dict[str, bytes]] = client.submit(dict, files, key=f"inputs-{uuid.uuid4()}")
    numbers = {
        client.submit(
            play,
            options.binary,
            options.arguments,
            sent,
            f"{number}/{options.shards}",
            options.threads,
            earlier_shard(folder),
            key=f"shard-{number}-{uuid.uuid4()}",
            retries=options.retries,
        ): number
        for number, folder in folders.items()
    }
    failures = 0
    for future in as_completed(list(numbers)):
        number = numbers.pop(future)
        try:
            shard = future.result()
            if shard is not None:
                keep(folders[number], shard)
            state = "was played before" if shard is None else "is done"
            print(f"shard {number} of {options.shards} {state}", file=sys.stderr)
        except (RuntimeError, OSError, KilledWorker) as error:
            print(f"error: {error}", file=sys.stderr)
            failures += 1
    return failures


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    where = parser.add_mutually_exclusive_group(required=True)
    where.add_argument("--scheduler", metavar="ADDRESS", help="a running Dask scheduler")
    where.add_argument("--local", type=int, metavar="N", help="start N worker processes on this machine")
    parser.add_argument("--shards", type=int, required=True, metavar="N", help="how many parts to play")
    parser.add_argument("--into", type=Path, required=True, metavar="DIR", help="where finished shards are kept")
    parser.add_argument("--binary", default="harvestflow", help="the command, here and on the workers")
    parser.add_argument("--threads", type=int, default=1, metavar="N", help="for each shard (1)")
    parser.add_argument("--retries", type=int, default=2, metavar="N", help="for a shard that fails (2)")
    parser.add_argument("--report", metavar="DIR", help="as for `merge`")
    parser.add_argument("--json", action="store_true", help="as for `merge`")
    parser.add_argument("arguments", nargs="+", help="those of `harvestflow stress`, after `--`")
    options = parser.parse_args()
    if options.shards < 1:
        parser.error("--shards must be 1 or more")
    if os.sep in options.binary:
        options.binary = os.path.abspath(options.binary)
    if shutil.which(options.binary) is None:
        parser.error(f"there is no command {options.binary}; install harvestflow, or give --binary")
    return options


def main() -> int:
    options = read_options()
    files = inputs(options.binary, options.arguments)
    folders = {number: options.into / str(number) for number in range(1, options.shards + 1)}
    check_folders([*folders.values(), *([Path(options.report)] if options.report else [])])
    with contextlib.ExitStack() as stack:
        cluster = options.scheduler or stack.enter_context(
            LocalCluster(n_workers=options.local, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
        )
        if play_all(stack.enter_context(Client(cluster)), options, files, folders):
            return 2
    flags = ["--json"] * options.json + (["--report", options.report] if options.report else [])
    return subprocess.run([options.binary, "merge", *folders.values(), *flags], check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
