"""Findings from contact analysis."""

from storage.vocabulary.findings.kind import FindingKind as Row

ROWS = (
    Row("contact-is-opinion", "Contact results come from models, and are not measurements."),
    Row(
        "contact-left-out",
        "A contact analysis that the sheet asks for could not be made.",
        "Give what the finding says is missing.",
    ),
    Row("stages-not-comparable", "The stages were scanned or filtered in different ways.", "Scan all stages alike."),
    Row("law-fits-poorly", "The Pearson law fits the measured values poorly."),
    Row("nearly-gaussian", "The heights are nearly Gaussian, where all Pearson types meet."),
    Row("worn-smooth", "The fitted density is unbounded at the top, as on a plateau."),
    Row("law-misses-tail", "The fitted law misses the highest summits."),
    Row(
        "contact-in-tail",
        "So few summits touch that the result rests on the tail of the fitted law.",
        "Scan a larger area.",
    ),
    Row("asperities-crowded", "So much area is in contact that the summits do not act separately."),
    Row("asperities-plastic", "Most summits yield, and the model is elastic."),
    Row(
        "summits-oblique",
        "The lay runs askew to the scan, which makes false summits.",
        "Scan with the lay along an axis.",
    ),
    Row("summits-unresolved", "The summits are only a few points apart.", "Scan more finely."),
    Row("summits-overlap", "Caps of the summits' mean radius would overlap."),
    Row("summits-from-profile", "A profile's peaks stand in for summits.", "Use an areal scan."),
    Row("waves-simulated", "The waves' heights come from a published law."),
    Row("waves-flattened", "The waves are flattened too far to act as cylinders."),
    Row("joint-is-scan", "The joint is taken to be the scanned patch.", "Give the waves of a larger joint."),
    Row("fractal-extrapolated", "The largest contact spot lies beyond the fractal fit.", "Scan a larger area."),
    Row("spots-plastic", "Nearly every contact spot is plastic, and the model counts elastic ones."),
    Row("ring-assumptions", "Lists what the model of a ring on a liner assumes."),
    Row("ring-unsolved", "There is no result for one liner."),
    Row("film-below-fits", "The oil film is thinner than the flow factors were fitted for."),
    Row("ratio-beyond-fits", "A liner's Peklenik ratio lies beyond the flow factors."),
    Row("flow-not-gaussian", "The flow factors are for Gaussian surfaces, and the liner is not one."),
    Row("isotropy-assumed", "A liner has no Peklenik ratio, so its oil flow is taken as isotropic."),
    Row("sliding-assumed", "The ring is taken to slide along the scan's x axis."),
    Row("two-stroke", "The gas trace covers one revolution, so every revolution fires."),
    Row(
        "gas-may-be-absolute",
        "The gas trace may be an absolute pressure.",
        "Give it as the pressure over the crankcase's.",
    ),
    Row("top-ring-seals", "The top ring is taken to seal all the gas.", "Give `gas_share` for the second ring."),
    Row("example-used", "Values that were not given are those of the manual's example engine."),
)
