"""The public interface as plain data. At a release, run this file to add it to `tests/saved/`."""

import argparse
import inspect
import json
import pickle
from importlib import import_module
from pathlib import Path

import gnfast

SUBMODULES = ["agm", "ego", "metrics", "plot"]
COMMANDS = ["communities", "betweenness", "lab", "ego", "compare", "info"]
PROTOCOLS = {"__init__", "__getitem__", "__iter__", "__len__", "__contains__", "__array__", "_repr_html_"}


def public_objects():
    """Each public function and class, under its name after `gnfast.`."""
    for prefix, module in [("", gnfast), *((f"{name}.", import_module(f"gnfast.{name}")) for name in SUBMODULES)]:
        yield from ((prefix + name, getattr(module, name)) for name in module.__all__ if name not in SUBMODULES)


def signature(item):
    """Parameter -> its kind and default. None for an attribute or an inherited method."""
    if not getattr(item, "__module__", "").startswith("gnfast") or not callable(item):
        return None
    parameters = inspect.signature(item).parameters.values()
    return {p.name: [p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters}


def signatures():
    found = {}
    for name, item in public_objects():
        if inspect.isclass(item):
            members = [member for member in dir(item) if not member.startswith("_") or member in PROTOCOLS]
            members += getattr(item, "__dataclass_fields__", ())
            inherited = set(dir(ValueError)) | set(dir(tuple)) - PROTOCOLS
            found[name] = None
            for member in sorted(set(members) - (inherited - PROTOCOLS)):
                found[f"{name}.{member}"] = signature(getattr(item, member, None))
        else:
            found[name] = signature(item)
    return found


def flags():
    found = {}
    for command in COMMANDS:
        parser = argparse.ArgumentParser()
        import_module(f"gnfast._cli.{command}").configure(parser)
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                found[f"{command} {flag}"] = {
                    "values": action.nargs,
                    "default": repr(action.default),
                    "required": action.required,
                    "choices": action.choices and list(action.choices),
                }
    return found


if __name__ == "__main__":
    lines = (
        ",\n".join(f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in part.items())
        for part in (signatures(), flags())
    )
    path = Path(__file__).parent / "saved" / f"interface-{gnfast.__version__}.json"
    path.write_text('{{"signatures": {{\n{}\n}}, "flags": {{\n{}\n}}}}\n'.format(*lines))
    path.with_name(f"names-{gnfast.__version__}.pickle").write_bytes(pickle.dumps(dict(public_objects()), 4))
