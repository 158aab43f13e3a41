"""Describes the public surface of the installed titov as plain data."""

import inspect
import typing

import typer.main

import titov
import titov.cli
from compatibility.general_cases import OBJECTS

PROTOCOLS = ("__len__", "__iter__", "__getitem__")
# These are documented as internal, and so are no part of the promise.
INTERNAL = {"assignment", "cache", "facts", "goal", "precedence", "progress", "resources", "steps"}


def parameters(function):
    """Each parameter's kind and default. `**options` is listed as the keywords that it takes."""
    found = {}
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            found |= {
                name: {"kind": "OPTION"}
                for name in options_of(function, parameter)
                if name not in found
            }
            continue
        entry = found[parameter.name] = {"kind": parameter.kind.name}
        if parameter.kind is not parameter.KEYWORD_ONLY:
            entry["position"] = position
        if parameter.default is not parameter.empty:
            entry["default"] = repr(parameter.default)
    return found


def options_of(function, parameter):
    """The keywords that `**options` stands for: those of its type, or else of the call it feeds."""
    annotation = parameter.annotation
    if isinstance(annotation, str):
        annotation = eval(annotation, function.__globals__)
    if typing.get_origin(annotation) is typing.Unpack:
        (keywords,) = typing.get_args(annotation)
        return list(keywords.__annotations__)
    owners = {
        "from_arrays": titov.Instance,
        "from_frame": titov.Instance,
        "replace": titov.Instance,
        "replan": titov.solve,
    }
    offered = inspect.signature(owners[function.__name__]).parameters.values()
    return [it.name for it in offered if it.kind is it.KEYWORD_ONLY and it.name != "initial"]


def is_ours(member):
    # `inspect.isroutine` would also pass a `cached_property`, which has a module from Python 3.13.
    is_function = inspect.isfunction(member) or inspect.ismethod(member)
    return is_function and member.__module__.startswith("titov")


def describe_class(cls, example):
    inherited = set(dir(BaseException)) if issubclass(cls, BaseException) else set()
    names = [name for name in dir(example) if not name.startswith("_") or name in PROTOCOLS]
    internal = INTERNAL | ({"changeovers"} if cls is titov.Instance else set())
    names = sorted(set(names) - inherited - internal)
    methods = [name for name in names if is_ours(getattr(cls, name, None))]
    has_constructor = is_ours(cls.__init__) or issubclass(cls, tuple)
    return {
        "bases": [
            base.__name__
            for base in cls.__mro__[1:]
            if base.__module__ == "builtins" or base.__name__ in titov.__all__
        ],
        "attributes": names,
        "tuple_fields": list(cls._fields) if issubclass(cls, tuple) else None,
        "constructor": parameters(cls) if has_constructor else {},
        "methods": {name: parameters(getattr(cls, name)) for name in methods},
    }


def describe_command(command):
    """A command's arguments in order, and its flags under each of their spellings."""
    arguments, flags = [], {}
    for parameter in command.params:
        entry = {
            "required": parameter.required,
            "values": parameter.nargs,
            "repeats": parameter.multiple,
            "default": repr(getattr(parameter.default, "value", parameter.default)),
        }
        if parameter.param_type_name == "argument":
            arguments.append(entry)
        else:
            for spelling in [*parameter.opts, *parameter.secondary_opts]:
                flags[spelling] = entry | {"is_switch": parameter.is_flag}
    return {"arguments": arguments, "flags": flags}


def describe(names):
    """The surface of these public names, and of the command."""
    examples = {type(example): example for example in (make() for make in OBJECTS.values())}
    members = {name: getattr(titov, name) for name in names}
    root = typer.main.get_command(titov.cli.app)
    commands = {"titov": root} | root.commands
    return {
        "names": sorted(names),
        "functions": {
            name: parameters(member)
            for name, member in members.items()
            if not inspect.isclass(member)
        },
        "classes": {
            name: describe_class(member, examples[member])
            for name, member in members.items()
            if inspect.isclass(member)
        },
        "commands": {name: describe_command(command) for name, command in commands.items()},
    }
