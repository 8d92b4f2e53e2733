"""A Griffe extension by which the reference lists each class's fields and properties in a table."""

import ast
import re
from collections.abc import Iterator
from typing import Any

import griffe

_UNSTABLE = ("game", "state", "opponent_model")  # of a view: they serve the built-in players


class FieldTables(griffe.Extension):
    def on_attribute_instance(self, *, node: Any, attr: griffe.Attribute, **kwargs: Any) -> None:
        """A setting is described by the help in its ``declare``, and another field by its comment."""
        if not isinstance(node, ast.AnnAssign) or not attr.parent or not attr.parent.is_class:
            return
        comments = attr.lines[-1].split("  # ")[1:]
        text, call = next((each for each in comments if not each.startswith("type:")), ""), node.value
        if isinstance(call, ast.Call) and ast.unparse(call.func) == "declare":
            attr.value, text = ast.unparse(call.args[0]), ast.literal_eval(call.args[2])
        elif isinstance(call, ast.Call):  # dataclasses.field
            keywords = {each.arg: ast.unparse(each.value) for each in call.keywords}
            attr.value = keywords.get("default")
            if keywords.get("init") == "False":
                return
        attr.labels.add("field")
        attr.docstring = griffe.Docstring(text[:1].upper() + text[1:])

    def on_package(self, *, pkg: griffe.Module, **kwargs: Any) -> None:
        classes = list(_classes(pkg))
        for each in classes:
            if rows := list(_rows(each)):
                table = "\n".join(["| Attribute | Type | Default | Meaning |", "|---|---|---|---|", *rows])
                each.docstring = griffe.Docstring(f"{_text(each)}\n\n{table}", parent=each)
        # Only now, since subclasses list them too. What has no docstring gets no heading of its own.
        for each in classes:
            for member in each.members.values():
                if isinstance(member, griffe.Attribute):
                    member.docstring = None


def _classes(module: griffe.Module) -> Iterator[griffe.Class]:
    for member in module.members.values():
        if isinstance(member, griffe.Class):
            yield member
        elif isinstance(member, griffe.Module):
            yield from _classes(member)


def _rows(owner: griffe.Class) -> Iterator[str]:
    members = {name: each for base in (*owner.mro()[::-1], owner) for name, each in base.members.items()}
    for name, member in members.items():
        public = not name.startswith("_") and name not in _UNSTABLE
        if public and isinstance(member, griffe.Attribute) and member.labels & {"field", "property"}:
            code = (f"`{each}`" if each else "" for each in (name, member.annotation, member.value))
            yield f"| {' | '.join(code)} | {' '.join(_text(member).split())} |"


def _text(member: griffe.Object) -> str:
    """With a doctest fenced, which Markdown would take for a quotation."""
    text = member.docstring.value if member.docstring else ""
    return re.sub(r"^>>> .*(\n.+)*", r"```pycon\n\g<0>\n```", text, flags=re.M)
