"""Every public name documents its parameters, its result and its errors, in Google's style."""

import dataclasses
import inspect
import re

import pytest

import eua

ERRORS = [name for name in eua.__all__ if name.endswith("Error")]


def public_names():
    """Return each public class and function by its name, with the classes' own public members."""
    found = {name: getattr(eua, name) for name in eua.__all__ if name != "__version__"}
    for name, owner in list(found.items()):
        if inspect.isclass(owner) and name not in ERRORS:
            fields = {field.name for field in dataclasses.fields(owner)}
            members = [each for each in dir(owner) if each[0] != "_" and each not in fields]
            found |= {f"{name}.{each}": getattr(owner, each) for each in members}
    return found


def section(text, *headings):
    """Return what stands under these headings of a docstring."""
    return "".join(re.findall(rf"^(?:{'|'.join(headings)}):\n((?: .*\n?|\n)*)", text, re.M))


def omissions(thing):
    """Return what the docstring lacks. It sees only the errors that the body itself raises."""
    text = inspect.cleandoc(thing.__doc__ or "")
    if not text or (inspect.isclass(thing) and text.startswith(f"{thing.__name__}(")):
        return ["a docstring"]  # a dataclass with none is given its signature
    is_error = inspect.isclass(thing) and issubclass(thing, Exception)
    if is_error or not callable(thing):  # one sentence is enough for a property
        return []
    signature = inspect.signature(thing)
    described = re.findall(r"^    \**(\w+):", section(text, "Args", "Attributes"), re.M)
    parameters = [name for name in signature.parameters if name != "self" and name[0] != "_"]
    lacking = [f"parameter {name}" for name in parameters if name not in described]
    if inspect.isclass(thing):
        body = getattr(thing, "__post_init__", None)
    else:
        body = thing
        lacking += [f"no such parameter: {name}" for name in described if name not in parameters]
        gives_something = signature.return_annotation not in (None, "None")
        if gives_something and not (
            section(text, "Returns") or text.startswith(("Return", "True"))
        ):
            lacking.append("the result")
    raised = set(re.findall(r"raise (\w+Error)\b", inspect.getsource(body))) if body else set()
    return lacking + [name for name in sorted(raised) if name not in section(text, "Raises")]


@pytest.mark.parametrize(("name", "thing"), public_names().items(), ids=public_names())
def test_a_public_name_is_documented_in_full(name, thing):
    assert omissions(thing) == [], name


# These refuse bad input further down, where `omissions` cannot see it.
@pytest.mark.parametrize(
    "name",
    "Instance Settings Sweep budget_curve build_period build_scenario expand fragility link_curve "
    "open_project read_allocation read_dataset run_experiment solve timeline write_result".split(),
)
def test_a_name_that_checks_its_input_says_so(name):
    assert "InputError" in section(inspect.getdoc(getattr(eua, name)), "Raises")


def test_each_kind_of_omission_is_seen():
    def halve(number, rounding) -> int:
        """Halve a number.

        Args:
            number: An even number.
            base: No longer taken.
        """
        raise ValueError

    expected = ["parameter rounding", "no such parameter: base", "the result", "ValueError"]
    assert omissions(halve) == expected
    assert omissions(lambda: None) == ["a docstring"]
