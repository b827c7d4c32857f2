"""The description of a machine."""

from hausp_bench.measuring.machine import is_named, name_processor


def test_processors_without_a_model_name_are_told_apart():
    arm = "processor : 0\nCPU implementer : 0x41\nCPU part : {}\n"
    assert name_processor(arm.format("0xd0c")) != name_processor(arm.format("0xd40"))
    assert name_processor("model name\t: AMD EPYC\nmodel name\t: AMD EPYC") == "AMD EPYC"
    machines = ("AMD EPYC, 2 cores", "aarch64, 2 cores", "unnamed mips, 2 cores")
    assert list(map(is_named, machines)) == [True, False, False]
