"""The chapter on the anchors."""

from tiebout.engine.running import Finished
from tiebout.exhibits.numbers import labelled
from tiebout.exhibits.pieces import Chapter, Table, stacked, warnings_by_specification
from tiebout.models.common.anchor import Anchor
from tiebout.models.common.settings import Study

TEXT = (
    "An anchor says how much one more unit of an amenity raises a place's price. An anchored sorting model takes that "
    "as given, and adds who gains and how prices adjust. Its own estimate of the amenity's weight is not used."
)
HEADINGS = {
    "specification": "Specification",
    "source": "Anchored on",
    "amenity": "Amenity",
    "slope": "Slope",
    "std_error": "Std. error",
    "lower": "95% from",
    "upper": "to",
    "flattest": "Flattest",
    "steepest": "Steepest",
}


def chapters(study: Study, finished: Finished) -> list[Chapter]:
    anchors, tables = finished.each("anchor", Anchor), {}
    for name, anchor in anchors.items():
        multiples = anchor.relative_slopes["relative"]
        source = study.anchor_source(name) or "the given slope"
        tables[name] = anchor.slopes.assign(source=source, flattest=multiples.min(), steepest=multiples.max())
    if not tables:
        return []
    frame = stacked(tables).filter(list(HEADINGS))
    note = (
        "Slopes are of log price, for one more unit. If prices are curved, a vertical model multiplies the slope by a "
        "number for each community, and the last two columns give the least and the greatest of those."
    )
    table = Table("anchors", "Each anchor", frame, note, labelled(frame, HEADINGS), warnings_by_specification(anchors))
    return [Chapter("Anchors", TEXT, [table])]
