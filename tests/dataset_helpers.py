"""Prepares the datasets of a config in the current folder."""

import hausp
from hausp_bench.data.prepare import prepare
from hausp_bench.data.sources import request_datasets
from hausp_bench.study.load import load_study
from hausp_bench.study.paths import data_file
from samples import write_config


def get_all(datasets, **top):
    write_config({name: {"xi": ["10%"], **spec} for name, spec in datasets.items()}, **top)
    requests = request_datasets(load_study("paper"))
    return {name: prepare(request) for name, request in requests.items()}


def get(spec, others=None, **top):
    return get_all({"D": spec, **(others or {})}, **top)["D"]


def sequences(name="D"):
    return list(hausp.read(data_file(name)))
