"""Finds text that a report would print although only the operator could use it: a key, a settings file or a flag."""

import re
from functools import cache

from labsys.sheet.keys import sheet_keys
from reports.customer import told_finding, told_reason
from storage.vocabulary.origins import origin_name


@cache
def _operators_words():
    dotted = [key for key in sheet_keys() if "." in key]
    tables = {f"[{key.partition('.')[0]}]" for key in dotted}
    keys = "|".join(map(re.escape, (*dotted, *tables, "track_radius", "track_start", "track_end")))
    return re.compile(rf"\.toml\b|(?<![\w-])--[a-z]|`|(?<![\w./-])(?:{keys})(?![\w-])")


def operators_text(result):
    """Those of the result's own texts that a customer would read, and should not."""
    texts = [told.message for finding in result.findings if (told := told_finding(finding))]
    texts += [text for q in result.quantities.values() for text in (told_reason(q), origin_name(q.source))]
    texts += [*(table.note for table in result.tables.values()), *(plot.caption for plot in result.plots.values())]
    return {text for text in texts if _operators_words().search(text)}
