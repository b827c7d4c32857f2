"""Reads YAML files, and lays a preset over the config."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import yaml

from hausp import InputError
from hausp.internal import line_blocks, suggestion
from hausp_bench.study.paths import PROJECT

#: A file as it was read, before it is checked.
Yaml: TypeAlias = dict[str, Any]

DEFAULT_PRESET = "paper"
_PRESET_FOLDERS = (Path("presets"), PROJECT / "workflow/presets")
_MERGE = "tag:yaml.org,2002:merge"
#: Where a config has names and words, even if they look like numbers or like true and false.
_TEXT = (
    *("title", "only", "style.axis_labels", "miners.*.command", "miners.*.label"),
    *("datasets.*.of", "datasets.*.path", "datasets.*.relative.path"),
    *(f"experiments.*.{key}" for key in ("datasets", "miners", "title", "labels", "x", "skip_in")),
    *("experiments.*.figures", "experiments.*.tables", "experiments.*.subject"),
)


class _Loader(yaml.SafeLoader):
    """Keys are text as written. A repeated key is an error, where YAML would keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != _MERGE:
                if key.value in seen:
                    problem = f"the key {key.value!r} is there twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
                key.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)


class _TextLoader(yaml.SafeLoader):
    """Values are text as written, too."""


for _kind in ("timestamp", "value"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_kind}", lambda _, node: node.value)
for _kind in ("timestamp", "value", "bool", "int", "float"):
    _TextLoader.add_constructor(f"tag:yaml.org,2002:{_kind}", lambda _, node: node.value)


def _sweep_values(parsed: Any, typed: Any) -> Any:
    """Each in both forms, as a `SweepValue` has them."""
    if isinstance(parsed, list):
        return [
            each if isinstance(each, list) else _sweep_values(each, text)
            for each, text in zip(parsed, typed, strict=True)
        ]
    if not isinstance(parsed, int | float):
        return parsed
    # To YAML 1.1, `010` is 8 and `1:30` is 90.
    value = int(typed) if typed.lstrip("+-").isdecimal() else typed if ":" in typed else parsed
    return {"text": typed, "value": value}


def _replaced(parsed: Any, typed: Any, keys: list[str], make: Callable[[Any, Any], Any]) -> Any:
    """With `make` applied to what lies at these keys. `*` is any key."""
    if not keys:
        return make(parsed, typed)
    if not isinstance(parsed, dict):
        return parsed
    return {
        key: _replaced(value, typed[key], keys[1:], make) if keys[0] in ("*", key) else value
        for key, value in parsed.items()
    }


def _load(text: str) -> Any:
    """YAML reads `on` as true and `1.10` as 1.1, but names and parameters stay as typed."""
    if (root := yaml.compose(text, _Loader)) is None:
        return None
    parsed, typed = (loader("").construct_document(root) for loader in (_Loader, _TextLoader))
    for place in _TEXT:
        parsed = _replaced(parsed, typed, place.split("."), lambda _, as_typed: as_typed)
    return _replaced(parsed, typed, ["experiments", "*", "sweep", "*"], _sweep_values)


def read_yaml(path: Path) -> Yaml:
    data = b"".join(line_blocks(path))
    try:
        text = re.sub(r"(?m)[ \t]+(?=\r|$)", "", data.decode().replace("\xa0", " "))
        content = _load(text)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8; save the file as UTF-8") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        hint = "; indent with spaces" if "'\\t'" in str(error.problem) else ""
        raise InputError(f"{path}, line {line}: {error.problem}{hint}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path}: {str(error).splitlines()[0]}") from None
    if not isinstance(content, dict):
        raise InputError(f"{path}: expected keys such as `datasets:` and `experiments:`")
    return content


def find_preset(name: str) -> Path | None:
    """The preset's file. The default preset is the config as it stands, and has none."""
    if name == "reference":
        raise InputError("`reference` holds the published run; choose another preset name")
    found = {f.stem: f for folder in reversed(_PRESET_FOLDERS) for f in folder.glob("*.yaml")}
    if name not in found and name != DEFAULT_PRESET:
        raise InputError(f"unknown preset {name!r}; {suggestion(name, [DEFAULT_PRESET, *found])}")
    if not re.fullmatch(r"\w[\w.-]*", name):
        raise InputError(f"preset {name!r}: name its file with letters, digits, - and _")
    return found.get(name)


def merged(base: Yaml, over: Yaml) -> Yaml:
    """Mappings merge and everything else is replaced, as with Snakemake's `--configfile`."""
    result = dict(base)
    for key, value in over.items():
        both = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if both else value
    return result
