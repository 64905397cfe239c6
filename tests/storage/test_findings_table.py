import ast
import re
from functools import cache
from pathlib import Path

from importers.findings import Finding
from labsys.sheet import FileEntry
from labsys.sheet.keys import sheet_keys
from storage import codec
from storage.vocabulary.findings import AREAS, FINDINGS, blocks, is_for_customer, keys_of

ROOT = Path(__file__).parents[2]
# The place of the code among the arguments of what becomes a finding later.
CODE_ARGUMENT = {"Finding": 0, "_Unusable": 0, "Assumption": 3}


@cache
def source_nodes():
    files = [
        path for package in ("importers", "storage", "reports", "labsys") for path in (ROOT / package).rglob("*.py")
    ]
    files = [path for path in files if "vocabulary" not in path.parts]
    return [node for path in files for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))]


def patterns(node):
    """What an expression may be, as regular expressions. A variable gives none."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return [node.value]
    if isinstance(node, ast.IfExp):
        return patterns(node.body) + patterns(node.orelse)
    if isinstance(node, ast.JoinedStr):
        return ["".join(part.value if isinstance(part, ast.Constant) else ".+" for part in node.values)]
    return []


def emitted(nodes):
    """A code is also whatever stands before a severity in a call."""
    for call in (node for node in nodes if isinstance(node, ast.Call)):
        place = CODE_ARGUMENT.get(getattr(call.func, "id", None))
        if place is not None:
            codes = call.args[place : place + 1] + [named.value for named in call.keywords if named.arg == "code"]
        else:
            pairs = zip(call.args, call.args[1:-1], strict=False)
            codes = [code for code, after in pairs if {"info", "warning", "error"} & set(patterns(after))]
        yield from (pattern for code in codes for pattern in patterns(code))


def test_the_search_for_codes_sees_each_way_of_emitting_one():
    source = """
Finding("a", "info", m); notes.add("b", "info" if x else "warning", m); Finding(code="c" if x else f"{y}-d")
Assumption(s, True, d, "e"); seen.add("f")
"""
    assert sorted(emitted(ast.walk(ast.parse(source)))) == [".+-d", "a", "b", "c", "e"]


def test_every_code_in_the_source_has_its_row():
    assert not {code for code in emitted(source_nodes()) if not any(re.fullmatch(code, known) for known in FINDINGS)}


def test_every_row_is_used():
    written = {node.value for node in source_nodes() if isinstance(node, ast.Constant)}
    built = [code for code in emitted(source_nodes()) if ".+" in code]
    assert not [
        code for code in FINDINGS if code not in written and not any(re.fullmatch(each, code) for each in built)
    ]


def test_rows_are_whole():
    rows = [row for area in AREAS.values() for row in area]
    assert len(rows) == len(FINDINGS), "A code has two rows"
    known = {*sheet_keys(), *(f"files.{key}" for key in sheet_keys(FileEntry))}
    for row in rows:
        assert row.meaning.endswith("."), row.code
        assert set(row.keys) <= known, row.code
        assert not row.blocks or (row.title and row.remedy), (
            f"{row.code} is in the inbox, so it needs a title and a remedy"
        )


def test_a_code_from_an_added_reader_reaches_the_customer_and_blocks_nothing():
    finding = Finding("stylus-worn", "warning", "The stylus is worn.")
    assert (is_for_customer(finding), blocks(finding), keys_of(finding)) == (True, False, ())


def test_a_findings_own_data_overrules_its_row_and_is_stored():
    finding = Finding("missing-input", "info", "Add it.", keys=("files.distance",), paths=("A/a.csv",), optional=True)
    assert codec.decode(*codec.encode(finding)) == finding
    assert (blocks(finding), keys_of(finding)) == (False, ("files.distance",))


def test_a_finding_without_data_is_stored_as_format_1_stored_it():
    stored = '{"_type":"Finding","code":"no-track","severity":"warning","message":"None."}'
    assert codec.encode(codec.decode(stored))[0] == stored
    assert blocks(codec.decode(stored))


def test_an_instruction_in_a_finding_for_the_customer_is_given_as_its_advice():
    """Looks at each message that is written in the function that emits it."""
    instruction = re.compile(
        r"(?:^|[.;:] |If [^.]*, )(?:give|set|scan|check|measure|export|specify|level|choose|weigh|align|exclude) "
        r"(?:it|the|that|a|an|them|its|with|again|more|by|all|after|--)",
        re.IGNORECASE,
    )
    found = []
    for function in (node for node in source_nodes() if isinstance(node, ast.FunctionDef)):
        nodes = list(ast.walk(function))
        codes = set(emitted(nodes)) & FINDINGS.keys()
        if codes and all(FINDINGS[code].audience == "customer" for code in codes):
            messages = [n.value for n in nodes if isinstance(n, ast.Assign) and ast.unparse(n.targets[0]) == "message"]
            texts = (text for message in messages for text in patterns(message))
            found += [(function.name, text) for text in texts if instruction.search(text)]
    assert not found
