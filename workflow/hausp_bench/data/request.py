"""All that a prepared dataset depends on. When this changes, it is prepared again."""

from __future__ import annotations

from pathlib import Path

from hausp_bench.data.sources import find_local, locate
from hausp_bench.places import LIBRARY, PACKAGE, data_request
from hausp_bench.settings.load import AUTO
from hausp_bench.storage import Json, save_json, source_hash


def _stamp(path: Path | None) -> Json | None:
    if path is None:
        return None
    return {"path": str(path), "size": path.stat().st_size, "changed": path.stat().st_mtime_ns}


def request_datasets(settings: Json) -> dict[str, Json]:
    """Saves them, and returns them by dataset. One that is copied comes before its copies."""
    code = source_hash(PACKAGE / "data", LIBRARY)
    requests: dict[str, Json] = {}

    def add(name: str) -> None:
        spec = settings["datasets"][name]
        if "of" in spec:
            add(spec["of"])
        prices = spec.get("read", {}).get("prices")
        requests[name] = {
            "name": name,
            "spec": {key: value for key, value in spec.items() if key != "xi"},
            "file": _stamp(find_local(spec)),
            "prices": _stamp(locate(prices)) if prices else None,
            "allow_stand_ins": settings["allow_stand_ins"],
            "wants_sweep": any(e["xi"].get(name) == AUTO for e in settings["experiments"].values()),
            "code": code,
        }

    for name in settings["datasets"]:
        add(name)
        save_json(data_request(name), requests[name])
    return requests
