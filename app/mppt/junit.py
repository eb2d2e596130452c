"""A test's verdicts as JUnit XML, which CI servers show."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ...emulator.writers.atomic import write_text
from ..bench.storage.record import RunRecord
from ..bench.words.formats import efficiency_text

# CI servers show "skipped" as green, so whatever is not decided is an error.
_TAGS = {"fail": "failure", "inconclusive": "error", "incomplete": "error"}
_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>\n'
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_junit(path: Path, record: RunRecord) -> None:
    """A case for each finished row, and one for the whole."""
    test = record.test
    assert test is not None
    suite = Element("testsuite", name=f"pvemu {test.kind}")
    properties = SubElement(suite, "properties")
    source = record.instrument.identity if record.instrument else ""
    source = source or "; ".join(f"{each.name}: {each.source}" for each in record.several_inputs if each.source)
    for name, value in (("module", record.module), ("source", source), ("command", record.command or "")):
        SubElement(properties, "property", name=name, value=value)
    for row in test.rows:
        text = row.verdict_text or f"MPPT efficiency is {efficiency_text(row.mppt_efficiency, row.uncertainty)}."
        _add_case(suite, row.name, row.duration_s, row.verdict or "measured", text, row.doubts)
    _add_case(suite, "Overall", 0.0, test.verdict, test.verdict_text, test.doubts)
    if record.outcome and record.outcome.status not in ("running", "completed"):
        _add_case(suite, "The run", 0.0, "incomplete", record.outcome.reason, [])
    for count, path_in_suite in (("tests", "testcase"), ("failures", "*/failure"), ("errors", "*/error")):
        suite.set(count, str(len(suite.findall(path_in_suite))))
    suites = Element("testsuites")
    suites.append(suite)
    indent(suites)
    write_text(path, _DECLARATION + _NOT_IN_XML.sub("?", tostring(suites, "unicode")) + "\n")


def _add_case(suite: Element, name: str, seconds: float, verdict: str, text: str, doubts: list[str]) -> None:
    classname = suite.attrib["name"].replace(" ", ".")
    case = SubElement(suite, "testcase", classname=classname, name=name, time=f"{seconds:.3f}")
    if verdict in _TAGS:
        SubElement(case, _TAGS[verdict], type=verdict, message=text).text = "\n".join([text, *doubts])
    SubElement(case, "system-out").text = "\n".join([text, *doubts])
