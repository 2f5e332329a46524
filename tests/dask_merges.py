"""Plays a stress test on a local Dask cluster of two workers, and kills one on the way. Usage: dask_merges.py BINARY

The merged result and its report must be those of a single run, byte for byte, and so after resuming.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from distributed import Client, LocalCluster

ROOT = Path(__file__).parent.parent
TEST = ["../models/juice.yaml", "../plans/juice.yaml", "--response", "adaptive,replan", "--runs", "900"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def busy_worker(client):
    return next((address for address, tasks in client.processing().items() if "shard" in str(tasks)), None)


def main(binary, scratch):
    for name in ("models", "plans"):
        shutil.copytree(ROOT / name, scratch / name)
    (folder := scratch / "work").mkdir()
    command = [binary, "stress", *TEST, "--json", "--report", "single"]
    single = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout
    driver = [sys.executable, ROOT / "cluster/dask_stress.py", "--binary", binary, "--shards", "12", "--into", "shards"]
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**settings, silence_logs=50) as cluster, Client(cluster) as client:
        command = [*driver, "--scheduler", cluster.scheduler_address, "--json", "--report", "merged", "--", *TEST]
        processes = client.run(os.getpid)
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as running:
            while not (any(folder.glob("shards/*/shard.bin")) and (victim := busy_worker(client))):
                assert running.poll() is None, "the test ended before a worker could be killed"
                time.sleep(0.005)
            os.kill(processes[victim], signal.SIGKILL)
            assert running.communicate(timeout=300)[0] == single and running.returncode == 0
        assert victim not in client.run(os.getpid)
    assert contents(folder / "merged") == contents(folder / "single")

    shutil.rmtree(folder / "shards/7")
    command = [*driver, "--local", "1", "--json", "--", *TEST]
    resumed = subprocess.run(command, cwd=folder, capture_output=True, check=True)
    assert resumed.stdout == single and resumed.stderr.count(b"is done") == 1, resumed.stderr
    other = subprocess.run([*command, "--seed", "2"], cwd=folder, capture_output=True, check=False)
    assert other.returncode != 0 and b"another test" in other.stderr
    print("twelve shards on Dask, with a worker killed, merge to the single run")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch_folder:
        main(Path(sys.argv[1]).resolve(), Path(scratch_folder))
