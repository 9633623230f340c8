"""The declarations as a Fortran 2018 module. A function that has strings gets a wrapper."""

import textwrap

from bindings.header import Function, Header, Variable

OPENING = """\
! Purlin for Fortran 2018. SPDX-License-Identifier: MIT OR Apache-2.0
! Generated from purlin.h by `make header`. Do not edit.
!
! The rules at the top of purlin.h hold here. Leave an optional argument out where C passes NULL.
! Trailing blanks are no part of a string. Unsigned numbers are signed ones of the same size.
module purlin
  use, intrinsic :: iso_c_binding
  implicit none
  private :: from_c, to_c, list_to_c
"""

HELPERS = """\
  function to_c(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: to_c
    to_c = trim(text) // c_null_char
  end function

  subroutine list_to_c(texts, copies, pointers)
    character(*), intent(in) :: texts(:)
    character(kind=c_char), allocatable, target, intent(out) :: copies(:, :)
    type(c_ptr), allocatable, intent(out) :: pointers(:)
    integer(c_size_t) :: at
    allocate (copies(len(texts) + 1, size(texts, kind=c_size_t)), pointers(size(texts, kind=c_size_t)))
    do at = 1, size(texts, kind=c_size_t)
      copies(:len_trim(texts(at)) + 1, at) = transfer(to_c(texts(at)), [c_null_char])
      pointers(at) = c_loc(copies(1, at))
    end do
  end subroutine

  ! NULL leaves the text unallocated.
  subroutine from_c(address, text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable, intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    interface
      integer(c_size_t) function strlen(text) bind(c)
        import
        type(c_ptr), value :: text
      end function
    end interface
    if (.not. c_associated(address)) return
    call c_f_pointer(address, letters, [strlen(address)])
    allocate (character(size(letters)) :: text)
    if (len(text) > 0) text(:) = transfer(letters, text)
  end subroutine

  ! The message of this thread's last failed call, or "".
  function purlin_last_error() result(message)
    character(:), allocatable :: message
    interface
      type(c_ptr) function in_c() bind(c, name="purlin_last_error")
        import
      end function
    end interface
    call from_c(in_c(), message)
  end function
"""

# Fortran ignores case, so the first would clash with the function purlin_version.
RENAMED = {
    "PURLIN_VERSION": "PURLIN_MODULE_VERSION",
    "purlin_context_create_fortran": "purlin_context_create",
}
COMMENTS = {
    "purlin_context_create_fortran": "Collective over `comm`, as in purlin.h. "
    "With mpi_f08, pass comm%MPI_VAL."
}
# These may be NULL, beside all options and the outputs of which a comment says so.
OPTIONAL = {"adjwgt", "sources", "originals", "witness"}


def type_of(header: Header, base: str) -> str:
    if base in header.structs or base in header.handles:
        return f"type({base})"
    return "real(c_double)" if base == "double" else f"integer(c_{base.removeprefix('u')})"


def declare(header: Header, function: Function, at: int) -> str:
    """A parameter as C takes it."""
    one, later = function.parameters[at], function.parameters[at + 1 :]
    intent = "intent(in)" if one.is_const else "intent(inout)"
    if one.base in header.callbacks:
        return f"type(c_funptr), value :: {one.name}"
    if one.name == "user":
        return "type(c_ptr), value :: user"
    if one.base == "char":
        if one.pointers == 1:
            return f"character(kind=c_char), intent(in) :: {one.name}(*)"
        shape = f"intent(in) :: {one.name}(*)" if later else f"intent(inout) :: {one.name}"
        return f"type(c_ptr), {shape}"
    kind = "type(*)" if one.base == "void" else type_of(header, one.base)
    if one.pointers == (1 if one.base in header.handles else 0):
        return f"{kind}, value :: {one.name}"
    is_number = not kind.startswith("type(purlin")
    # Keys share their capacity with the values that follow them.
    is_filled = bool(later) and (later[0].name.endswith("capacity") or one.name == "keys")
    is_array = one.base == "void" or (is_number and (one.is_const or is_filled))
    if not (is_array or one.is_const) or one.pointers == 2:
        intent = "intent(out)"
    is_optional = (
        one.name in OPTIONAL
        or (one.is_const and (one.name == "options" or (one.base, one.name) == ("void", "weights")))
        or (is_number and not is_array and "may be NULL" in function.comment)
    )
    return f"{kind}, {intent}{', optional' * is_optional} :: {one.name}{'(*)' * is_array}"


def wrap(indent: int, statement: str) -> list[str]:
    lines = textwrap.wrap(statement, 110 - indent, subsequent_indent="    ")
    return [" " * indent + line + " &" for line in lines[:-1]] + [" " * indent + lines[-1]]


def comment(indent: int, function: Function) -> list[str]:
    text = COMMENTS.get(function.name, function.comment)
    return [" " * indent + "! " + line for line in textwrap.wrap(text, 108 - indent)]


def interface(header: Header, function: Function, name: str, indent: int) -> list[str]:
    kind = "subroutine" if function.returns.base == "void" else "function"
    head = "integer(c_int32_t) " * (kind == "function") + kind
    names = ", ".join(one.name for one in function.parameters)
    bind = "bind(c)" if name in header.callbacks else f'bind(c,name="{function.name}")'
    declared = [declare(header, function, at) for at in range(len(function.parameters))]
    body = [" " * (indent + 2) + line for line in ["import", *declared]]
    return [*wrap(indent, f"{head} {name}({names}) {bind}"), *body, " " * indent + f"end {kind}"]


def wrapper(header: Header, function: Function) -> list[str]:
    """Takes and gives Fortran's strings."""
    declared, local, before, passed, after = [], [], [], [], []
    for at, one in enumerate(function.parameters):
        later = function.parameters[at + 1 :]
        if one.base != "char":
            declared.append(declare(header, function, at))
            passed.append(one.name)
        elif one.pointers == 1:
            declared.append(f"character(*), intent(in) :: {one.name}")
            passed.append(f"to_c({one.name})")
        elif later:
            declared.append(f"character(*), intent(in) :: {one.name}(:)")
            local += [
                "character(kind=c_char), allocatable, target :: copies(:, :)",
                "type(c_ptr), allocatable :: pointers(:)",
            ]
            before += [
                f"call list_to_c({one.name}, copies, pointers)",
                "! Past the end of the list, C finds NULL and refuses the call.",
                "pointers = [pointers, c_null_ptr]",
            ]
            passed.append("pointers")
        else:
            declared.append(f"character(:), allocatable, intent(out) :: {one.name}")
            local.append("type(c_ptr) :: address")
            before.append("address = c_null_ptr")
            passed.append("address")
            after.append(f"call from_c(address, {one.name})")
    names = ", ".join(one.name for one in function.parameters)
    return [
        *comment(2, function),
        *wrap(2, f"integer(c_int32_t) function {function.name}({names}) result(outcome)"),
        *("    " + line for line in [*declared, *local, "interface"]),
        *interface(header, function, "in_c", 6),
        *("    " + line for line in ["end interface", *before]),
        *wrap(4, f"outcome = in_c({', '.join(passed)})"),
        *("    " + line for line in after),
        "  end function",
        "",
    ]


def field(header: Header, one: Variable) -> str:
    return f"    {'type(c_ptr)' if one.pointers else type_of(header, one.base)} :: {one.name}"


def render(header: Header) -> str:
    lines = [OPENING]
    for name, value in header.constants.items():
        kind, suffix = ("c_int32_t", "") if value < 2**31 else ("c_int64_t", "_c_int64_t")
        lines.append(f"  integer({kind}), parameter :: {RENAMED.get(name, name)} = {value}{suffix}")
    lines += [
        "",
        "  ! On 64-bit Linux, a type that holds one pointer is passed as that pointer is.",
    ]
    for name in header.handles:
        held = "    type(c_ptr) :: handle = c_null_ptr"
        lines += [f"  type, bind(c) :: {name}", held, "  end type", ""]
    for name, fields in header.structs.items():
        body = (field(header, one) for one in fields)
        lines += [f"  type, bind(c) :: {name}", *body, "  end type", ""]

    lines.append("  abstract interface")
    for name, callback in header.callbacks.items():
        lines += [*comment(4, callback), *interface(header, callback, name, 4)]
    lines += ["  end interface", "", "  interface"]
    wrappers = []
    for function in header.functions:
        if any(one.base == "char" for one in function.parameters):
            wrappers += wrapper(header, function)
        elif function.returns.base != "char":
            name = RENAMED.get(function.name, function.name)
            lines += ["", *comment(4, function), *interface(header, function, name, 4)]
    lines += ["  end interface", "", "contains", "", HELPERS, *wrappers, "end module", ""]
    return "\n".join(lines).replace("bind(c,name", "bind(c, name")
