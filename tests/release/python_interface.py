"""Lists the public names of the Python package, with their signatures.

    python tests/release/python_interface.py > FOLDER/python-interface.json
"""

import importlib
import inspect
import json

import aapdlp

ADAPTERS = {
    "cvxpy": ["AAPDLP"],
    "linopy": ["Outcome", "solve"],
    "pulp": ["AAPDLP"],
    "pyomo": ["AAPDLP", "Loader"],
}


def parameters_of(function):
    """Each parameter's name, kind and default."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
        if p.name == "self" or not p.name.startswith("_")
    ]


def entries_of(name, value):
    """A function has its parameters, and a class its bases."""
    if inspect.isfunction(value):
        yield name, {"parameters": parameters_of(value)}
    elif inspect.isclass(value):
        yield name, {"bases": [base.__name__ for base in value.__mro__]}
        members = {**dict.fromkeys(inspect.get_annotations(value)), **vars(value)}
        for member, item in members.items():
            if not member.startswith("_") or (member == "__init__" and name != "Result"):
                yield from entries_of(f"{name}.{member}", getattr(item, "__func__", item))
    else:
        yield name, {}


def interface():
    named = {name: getattr(aapdlp, name) for name in aapdlp.__all__}
    for host, names in ADAPTERS.items():
        adapter = importlib.import_module(f"aapdlp.{host}")
        named |= {f"{host}.{name}": getattr(adapter, name) for name in names}
    return dict(entry for name, value in named.items() for entry in entries_of(name, value))


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in interface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
