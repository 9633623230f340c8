"""Reads the declarations of purlin.h, in the regular form that cbindgen gives them."""

import re
from dataclasses import dataclass, field


@dataclass
class Variable:
    """A parameter, a field, or a function with what it returns."""

    name: str
    base: str
    pointers: int
    is_const: bool


@dataclass
class Function:
    name: str
    returns: Variable
    parameters: list[Variable]
    comment: str


@dataclass
class Header:
    constants: dict[str, int] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    handles: list[str] = field(default_factory=list)
    structs: dict[str, list[Variable]] = field(default_factory=dict)
    callbacks: dict[str, Function] = field(default_factory=dict)
    functions: list[Function] = field(default_factory=list)

    def variable(self, text: str) -> Variable:
        words = re.findall(r"\w+", text)
        base, name = (word for word in words if word not in ("const", "struct"))
        return Variable(name, self.aliases.get(base, base), text.count("*"), words[0] == "const")

    def function(self, head: str, parameters: str, comment: str) -> Function:
        returns = self.variable(head)
        listed = [self.variable(one) for one in parameters.split(",") if one != "void"]
        return Function(returns.name, returns, listed, comment)


def parse(text: str) -> Header:
    header = Header()
    for paragraph in text[text.index("#include") :].split("\n\n"):
        comment = " ".join(re.findall(r"^// (.*)", paragraph, re.MULTILINE))
        code = " ".join(re.sub(r"//.*", "", paragraph).split())
        if found := re.fullmatch(r"#define (\w+) (\d+)", code):
            header.constants[found[1]] = int(found[2])
        elif found := re.fullmatch(r"typedef struct (\w+) \1;", code):
            header.handles.append(found[1])
        elif found := re.fullmatch(r"typedef struct (\w+) \{(.*); \} \1;", code):
            header.structs[found[1]] = [header.variable(one) for one in found[2].split(";")]
        elif found := re.fullmatch(r"typedef (\w+) (\w+);", code):
            header.aliases[found[2]] = found[1]
        elif found := re.fullmatch(r"typedef (\w+) \(\*(\w+)\)\((.*)\);", code):
            callback = header.function(f"{found[1]} {found[2]}", found[3], comment)
            header.callbacks[callback.name] = callback
        elif found := re.fullmatch(r"([\w *]+)\((.*)\);", code):
            # The size of an MPI_Comm depends on the MPI. Other languages pass Fortran's handle.
            if "MPI_Comm" not in code:
                header.functions.append(header.function(found[1], found[2], comment))
        elif not code.startswith(("#include", "#if", "#endif")):
            raise ValueError(f"this declaration is of an unknown form: {code}")
    return header
