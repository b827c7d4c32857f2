"""The description of a machine."""

import math
import os

import psutil
import pytest

from hausp_bench.measuring.machine import (
    cgroup_limits,
    describe_machine,
    is_named,
    name_processor,
    usable_cores,
)
from samples import made_up_runs


def test_processors_without_a_model_name_are_told_apart():
    arm = "processor : 0\nCPU implementer : 0x41\nCPU part : {}\n"
    assert name_processor(arm.format("0xd0c")) != name_processor(arm.format("0xd40"))
    assert name_processor("model name\t: AMD EPYC\nmodel name\t: AMD EPYC") == "AMD EPYC"
    machines = ("AMD EPYC, 2 cores", "aarch64, 2 cores", "unnamed mips, 2 cores")
    assert list(map(is_named, machines)) == [True, False, False]


@pytest.mark.parametrize(
    ("membership", "files", "limits"),
    [
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/b/memory.max": "max"}, (math.inf, math.inf)),
        (
            "0::/a/b",
            {"a/cpu.max": "150000 100000", "a/b/cpu.max": "400000 100000", "a/b/memory.max": "64"},
            (1.5, 64),
        ),
        (
            "4:memory:/docker/x\n1:cpu,cpuacct:/docker/x",
            {
                "cpu,cpuacct/cpu.cfs_quota_us": "50000",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
                "memory/memory.limit_in_bytes": "64",
            },
            (0.5, 64),
        ),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "1"}, (math.inf,) * 2),
    ],
)
def test_a_containers_quotas_are_found(tmp_path, save, membership, files, limits):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        save(f"{text}\n", name)
    assert cgroup_limits(save(membership), tmp_path) == limits


@pytest.mark.skipif(psutil.cpu_count() == 1, reason="needs a second core")
def test_a_part_of_a_machine_is_the_same_machine_with_fewer_cores():
    allowed, whole = os.sched_getaffinity(0), describe_machine.__wrapped__()
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert (describe_machine.__wrapped__(), usable_cores()) == (whole, 1)
    finally:
        os.sched_setaffinity(0, allowed)


@pytest.mark.parametrize(
    ("stored", "cores"),
    [
        ("64 cores, 23 GiB", 64),
        ("2 of 64 cores, 23 GiB", 2),
        ("0.5 of 64 cores, 1.5 of 23 GiB", 0.5),
    ],
)
def test_an_earlier_format_has_its_cores_taken_out_of_its_machine(stored, cores):
    [run] = made_up_runs([{"machine": f"Xeon, {stored}, Linux", "format": 3}], repeats=1)
    for each in (run.migrated(), run.migrated().migrated()):
        assert (each.machine, each.cores) == ("Xeon, 64 cores, 23 GiB, Linux", cores)
