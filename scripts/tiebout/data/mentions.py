"""The columns that a study names, outside its scenarios. The reader gives their headers the study's spelling."""

from tiebout.data.formula_guard import formula_columns
from tiebout.data.settings import Mwtp, Study, Tastes


def mentioned_columns(study: Study) -> list[str]:
    names: list[str | None] = [*study.amenities, *study.bads, *study.exposure, *(study.demand.instruments or [])]
    names += formula_columns(study.hedonic.formula) if study.hedonic else []
    for spec in study.specifications.values():
        names += [*spec.amenities, *(getattr(spec, "exogenous", None) or [])]
        if isinstance(spec, Tastes):
            names.append(spec.xi)
        if isinstance(spec, Mwtp):
            names += [spec.market, spec.effects, *spec.buyers, *formula_columns(f"~ {spec.controls or 1}")]
            names += [spec.cuts.deflator, *spec.cuts.complete, *spec.cuts.ranges]
    return sorted(set(filter(None, names)))
