"""Plays a stress test on a local Dask cluster of two workers, and kills one on the way. Usage: dask_merges.py BINARY

The merged result and its report must be those of a single run, byte for byte, and so after resuming.
"""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from distributed import Client, LocalCluster

ROOT = Path(__file__).parent.parent
DRIVER = [sys.executable, ROOT / "cluster/dask_stress.py"]
CLUSTER = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
TEST = ["../models/juice.yaml", "../plans/juice.yaml", "--response", "adaptive,replan", "--runs", "900"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def busy_worker(client):
    return next((address for address, tasks in client.processing().items() if "shard" in str(tasks)), None)


def an_edit_makes_shards_stale(binary, folder):
    """The driver sends no file that has an absolute path, and so cannot see it change."""
    model = folder.parent / "models/juice.yaml"
    test = [model, folder.parent / "plans/juice.yaml", "--runs", "50"]
    driver = [*DRIVER, "--binary", binary, "--shards", "2", "--into", "edited", "--local", "1", "--json", "--", *test]
    before = subprocess.run(driver, cwd=folder, capture_output=True, check=True).stdout
    model.write_text(model.read_text().replace("period_capacity: 500", "period_capacity: 50"))
    after = subprocess.run(driver, cwd=folder, capture_output=True, check=True).stdout
    assert after != before
    assert after == subprocess.run([binary, "stress", *test, "--json"], capture_output=True, check=True).stdout


def a_shard_dies_with_its_worker(binary, folder):
    test = [*TEST[:2], "--response", "replan", "--runs", "99999999"]
    with LocalCluster(**{**CLUSTER, "n_workers": 1}) as cluster, Client(cluster) as client:
        [worker] = map(psutil.Process, client.run(os.getpid).values())
        flags = ["--binary", binary, "--shards", "1", "--into", "endless", "--scheduler", cluster.scheduler_address]
        with subprocess.Popen([*DRIVER, *flags, "--", *test], cwd=folder, stderr=subprocess.DEVNULL) as driver:
            while not (shards := [child for child in worker.children() if child.name() == binary.name]):
                assert driver.poll() is None
                time.sleep(0.01)
            driver.kill()
            worker.kill()
    deadline = time.monotonic() + 60
    with contextlib.suppress(psutil.NoSuchProcess):
        while shards[0].status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > deadline:
                shards[0].kill()
                raise AssertionError("the shard outlived its worker")
            time.sleep(0.01)


def main(binary, scratch):
    for name in ("models", "plans"):
        shutil.copytree(ROOT / name, scratch / name)
    (folder := scratch / "work").mkdir()
    command = [binary, "stress", *TEST, "--json", "--report", "single"]
    single = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout
    driver = [*DRIVER, "--binary", binary, "--shards", "12", "--into", "shards"]
    with LocalCluster(**CLUSTER) as cluster, Client(cluster) as client:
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
    an_edit_makes_shards_stale(binary, folder)
    a_shard_dies_with_its_worker(binary, folder)
    print("twelve shards on Dask, with a worker killed, merge to the single run")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch_folder:
        main(Path(sys.argv[1]).resolve(), Path(scratch_folder))
