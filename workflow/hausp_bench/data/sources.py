"""Finds a dataset's file: on this machine, or else by a checked download."""

from __future__ import annotations

import os
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from hausp import InputError
from hausp_bench.study.datasets import File
from hausp_bench.study.paths import DATA
from hausp_bench.study.storage import sha256, slug


class Address(NamedTuple):
    url: str
    sha256: str

    @property
    def name(self) -> str:
        return PurePosixPath(unquote(urlsplit(self.url).path)).name or "data"

    @property
    def download(self) -> Path:
        """Where it is kept. The ending stays, because it tells the format."""
        name = ".".join(map(slug, self.name.split(".")[:4]))
        return DATA / "downloads" / f"{self.sha256[:8]}-{name}"


def addresses(spec: File) -> list[Address]:
    if not (spec.url and spec.sha256):
        return []
    mirrors = [Address(mirror.url, mirror.sha256 or spec.sha256) for mirror in spec.mirrors]
    return [Address(spec.url, spec.sha256), *mirrors]


def offline() -> bool:
    return os.environ.get("HAUSP_OFFLINE", "") not in ("", "0")


def data_folders() -> list[Path]:
    named = os.environ.get("HAUSP_DATA", "").split(os.pathsep)
    return [Path(folder).expanduser() for folder in named if folder]


def locate(path: str) -> Path | None:
    places = (folder / Path(path).expanduser() for folder in (Path(), *data_folders(), DATA))
    return next((place for place in places if place.is_file()), None)


def find_local(spec: File) -> Path | None:
    if spec.path and (found := locate(spec.path)):
        return found
    known = addresses(spec)
    places = [folder / address.name for folder in (*data_folders(), DATA) for address in known]
    return next((place for place in places if place.is_file()), None)


def verify(path: Path, spec: File) -> None:
    if spec.sha256:
        accepted = {spec.sha256, *(address.sha256 for address in addresses(spec))}
        if (actual := sha256(path)) not in accepted:
            raise InputError(
                f"{path} has the checksum {actual}, not {spec.sha256}; "
                "replace the file, or correct sha256 in config.yaml"
            )


def download(spec: File) -> Path | None:
    """Try each address in turn. Only a whole file with the right checksum gets its final name."""
    for address in addresses(spec):
        if address.download.is_file():
            return address.download
    for address in [] if offline() else addresses(spec):
        from hausp_bench.data.download import fetch

        if fetch(address.url, address.sha256, address.download):
            return address.download
    return None


def how_to_get(spec: File) -> str:
    if known := addresses(spec):
        return f"put {known[0].name} from {known[0].url} in {DATA}/ or in a folder in HAUSP_DATA"
    if spec.path:
        return f"there is no file {spec.path} here or in a folder in HAUSP_DATA"
    return "the config names no real file"
