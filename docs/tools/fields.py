"""A Griffe extension by which the reference describes fields, which have no docstrings."""

import ast
from typing import Any

import griffe


class FieldDescriptions(griffe.Extension):
    """A setting is described by the help in its ``declare``, and any other field by the comment beside it."""

    def on_attribute_instance(self, *, node: Any, attr: griffe.Attribute, **kwargs: Any) -> None:
        if not (isinstance(node, ast.AnnAssign) and attr.parent and attr.parent.is_class):
            return
        call = node.value
        if isinstance(call, ast.Call) and ast.unparse(call.func) == "declare":
            attr.value, text = ast.unparse(call.args[0]), ast.literal_eval(call.args[2])
        else:
            comments = attr.lines[-1].split("  # ")[1:]
            text = next((each for each in comments if not each.startswith("type:")), "")
            if isinstance(call, ast.Call):  # dataclasses.field
                attr.value = next((ast.unparse(k.value) for k in call.keywords if k.arg == "default"), None)
        if text:
            attr.docstring = griffe.Docstring(f"{text[0].upper()}{text[1:].rstrip('.')}.", parent=attr)
