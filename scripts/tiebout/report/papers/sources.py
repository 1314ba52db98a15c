"""The studies whose numbers stand beside a paper's, each with the tables and figures that it has for one exhibit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from tiebout.engine.running import Finished
from tiebout.exhibits.pieces import Plot, Table
from tiebout.models.common.published import Exhibit, Paper
from tiebout.report.contents import stage_exhibits
from tiebout.report.papers.layout import Layout
from tiebout.report.scorecard import Scorecard, output_for
from tiebout.report.study import scorecard_of
from tiebout.study.settings import StudyFile

STAND_IN, PUBLIC, ORIGINAL = "stand_in", "public_data", "original"
LABELS = {STAND_IN: "Stand-in", PUBLIC: "Public data", ORIGINAL: "Original data"}


@dataclass(frozen=True)
class Source:
    """A study in one `role`, and its `answers`: each published exhibit, with our table or figure if there is one."""

    role: str
    label: str
    scorecard: Scorecard
    answers: list[tuple[Exhibit, Table | Plot | None]]

    @property
    def is_replication(self) -> bool:
        """Whether it computes the paper's own numbers, which need no data."""
        return all(exhibit.kind == "replicated" for exhibit, _ in self.answers)


def own_stages(study: str, finished: Finished) -> Finished:
    return replace(finished, tasks=[task for task in finished.tasks if task.output.startswith(f"{study}/")])


def sources_of(
    layout: Layout, paper: str, studies: dict[str, StudyFile], finished: Finished, published: list[Path], results: Path
) -> Iterator[Source]:
    """Those of the `studies` that answer any part of one exhibit, with the stand-in first."""
    for name, study in sorted(studies.items(), key=lambda item: (bool(item[1].replicates), not item[1].simulated)):
        stages = own_stages(name, finished)
        card = scorecard_of(study, stages, published, results / name)
        own: Paper = card.published.papers[paper]
        exhibits = [item for of, item in card.exhibits() if of is own and layout.draws_on(item.exhibit)]
        exhibits = [item for item in exhibits if not item.stand_in_only]
        if not exhibits:
            continue
        items = stage_exhibits(card.study, stages)
        answers = [(exhibit, output_for(exhibit, items)) for exhibit in exhibits]
        if study.replicates:
            others = sum(bool(other.replicates) for other in studies.values()) > 1
            label = "Your simulation" if card.study.simulated else LABELS[ORIGINAL]
            yield Source(ORIGINAL, f"{label}, {name}" if others else label, card, answers)
        elif study.simulated:
            source = Source(STAND_IN, LABELS[STAND_IN], card, answers)
            yield replace(source, label="Replicated") if source.is_replication else source
        else:
            for label, column in (layout.public_columns or {LABELS[PUBLIC]: ""}).items():
                aliases = dict.fromkeys(layout.columns, column) if column else {}
                renamed = [
                    (item.model_copy(update={"aliases": item.aliases | aliases}), ours) for item, ours in answers
                ]
                yield Source(PUBLIC, label, card, renamed)
