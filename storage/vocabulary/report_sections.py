"""The sections that a lab may choose for its reports.

The first page, the test record, the warnings and the authorisation are no choice: every report has them.
"""

from typing import Literal

Preset = Literal["fitted", "short", "full"]

PRESETS: dict[Preset, str] = {
    "fitted": "Short for a plain wear or friction test, longer for texture alone, and full where models predict",
    "short": "The results and how they were obtained",
    "full": "Every section",
}
SECTIONS = {
    "wear": "Wear results, checkpoints and cross-sections",
    "friction": "The friction curve and its results",
    "texture": "The main texture parameters",
    "instrument": "Values that an instrument reported itself",
    "pictures": "The pictures that were chosen for printing",
    "budget": "The uncertainty budgets",
    "models": "The predictions of the wear models",
    "contact": "Contact analysis, and texture during the test",
    "details": "Every further value, figure and note; in a job's report, each specimen's own sections",
    "files": "Each input file with its SHA-256",
}
SHORT = ("wear", "friction", "texture", "instrument", "pictures", "budget")
