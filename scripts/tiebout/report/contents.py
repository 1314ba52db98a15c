"""Gather a study's answers and chapters, in the reader's words."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.text import Text

from tiebout.engine.running import Finished
from tiebout.exhibits.grid import UNQUOTABLE, Grid
from tiebout.exhibits.maps import Atlas, monitor_map
from tiebout.exhibits.numbers import number
from tiebout.exhibits.pieces import Chapter, Finding, Part, Plot, Table, mark_of
from tiebout.exhibits.style import wrap_labels
from tiebout.exhibits.wording import Wording
from tiebout.housing.results import Prices
from tiebout.models.anchors.chapters import chapters as anchor_chapters
from tiebout.models.common.monte_carlo import Summary
from tiebout.models.common.settings import MAIN, Study
from tiebout.models.common.verdict import UNUSABLE, Judged
from tiebout.report.answers import Answer, Answers, headline_of
from tiebout.report.brief import Briefs
from tiebout.report.checks import check_chapters
from tiebout.report.comparison import judged
from tiebout.report.housing import housing_chapter, rows_left_out
from tiebout.report.monte_carlo import monte_carlo_chapter
from tiebout.report.regressions import regression_chapters
from tiebout.report.results import Spoken
from tiebout.report.terminal import spoken
from tiebout.study.families import FAMILIES
from tiebout.study.settings import StudyFile
from tiebout.tables.results import Inputs
from tiebout.warnings import ResultWarning, distinct

MOST_MAPS = 6


@dataclass
class Contents:
    """One study's part of the report: the answer to each policy, and the chapters behind the answers."""

    answers: list[Answer]
    chapters: list[Chapter]
    titles: Mapping[str, str]

    def exhibits(self) -> list[Table | Plot]:
        """Every table and figure, with those of the answers first."""
        chapters = [answer.chapter for answer in self.answers] + self.chapters
        return [item for chapter in chapters for item in chapter.exhibits]


def contents(study: Study, finished: Finished, scenarios: Finished) -> Contents:
    """Build a study's answers and chapters from all its `finished` stages, of which `scenarios` are the valuations."""
    inputs = finished.each("tables", Inputs).get(MAIN)
    prices = finished.each("prices", Prices).get(MAIN)
    atlas = Atlas.of(inputs.tables) if inputs else None
    wording = _wording(study, inputs)
    cases = judged(study, scenarios, finished)
    places = inputs.communities.set_index("community") if inputs and atlas else pd.DataFrame()
    answers = Answers(study, cases, scenarios.failures(), wording, atlas, Briefs(cases, wording, atlas, places))
    chapters = [housing_chapter(study, finished)] if prices else []
    if inputs and prices and atlas:
        chapters.append(_maps(study, inputs, prices, atlas, wording))
    chapters += _stage_chapters(study, finished, inputs)
    chapters = [_without_unusable_value(chapter, answers.cases) for chapter in chapters]
    chapters += [*check_chapters(answers.cases, wording), *rows_left_out(finished)]
    chapters.sort(key=lambda chapter: chapter.part)
    worded_answers = []
    for answer in answers.each():
        verdict = answer.verdict._replace(reason=wording.text(answer.verdict.reason))
        worded_answers.append(replace(answer, chapter=_worded(answer.chapter, wording), verdict=verdict))
    return Contents(worded_answers, [_worded(chapter, wording) for chapter in chapters], wording.titles)


def spoken_answer(study: StudyFile, inputs: Inputs, scenarios: Finished, checks: Finished) -> Spoken:
    """The answer of a `study` that has one policy, without the exhibits that the report will set around it."""
    wording, cases = _wording(study, inputs), judged(study, scenarios, checks)
    finding, verdict = headline_of(study, cases, scenarios.failures(), wording)
    return Spoken(text=spoken(wording.text(finding.text), verdict.verdict, wording.text(verdict.reason)))


def stage_exhibits(study: Study, finished: Finished) -> list[Table | Plot]:
    """The tables and figures of whichever stages have `finished`, without any that need a verdict."""
    inputs = finished.each("tables", Inputs).get(MAIN)
    chapters = [housing_chapter(study, finished)] if MAIN in finished.each("prices", Prices) else []
    chapters += _stage_chapters(study, finished, inputs)
    wording = _wording(study, inputs)
    return [item for chapter in chapters for item in _worded(chapter, wording).exhibits]


def _stage_chapters(study: Study, finished: Finished, inputs: Inputs | None) -> Iterator[Chapter]:
    if inputs and "monitors" in inputs.tables:
        plot = Plot("map_monitors", "Where the amenities are measured", partial(monitor_map, inputs.tables["monitors"]))
        yield Chapter("Monitors", "Each cross is a site in the monitors table.", [plot], part=Part.DATA)
    yield from regression_chapters(study, finished)
    yield from anchor_chapters(study, finished)
    for family in FAMILIES:
        yield from map(_with_warnings_kept, family.chapters.chapters(study, finished))
    yield from map(monte_carlo_chapter, finished.batches("monte_carlo", "summary", Summary))


def _without_unusable_value(chapter: Chapter, cases: dict[str, Judged]) -> Chapter:
    """An unusable number stays in its chapter's tables, under a notice. No sentence gives it as a finding."""
    case = cases.get(chapter.scenario or "")
    if case is None or case.verdict().verdict != UNUSABLE:
        return chapter
    notice = f"Scenario {chapter.scenario} has no usable value. {case.verdict().reason}"
    text = f"{chapter.text} {notice} Do not quote the numbers below." if chapter.exhibits else chapter.text
    return replace(chapter, text=text, findings=[Finding(notice, distinct(case.value.warnings))])


def _with_warnings_kept(chapter: Chapter) -> Chapter:
    """A table is copied into papers by itself, so each repeats its chapter's grave warnings and points to the rest."""
    tables = [item for item in chapter.exhibits if isinstance(item, Table)]
    lead = next((table for table in tables if table.warnings), None)
    warnings = lead.warnings if lead else [item for finding in chapter.findings for item in finding.warnings]
    for table in tables:
        if table is lead:
            continue
        if not lead:
            lead = table
            table.warnings = distinct(warnings)
            continue
        if any(item.severity == "serious" and item not in table.warnings for item in warnings):
            table.reading = f"{table.reading} The warnings under '{lead.title}' apply here too.".strip()
        table.warnings = distinct([*table.warnings, *(item for item in warnings if item.is_grave)])
    return chapter


def _wording(study: Study, inputs: Inputs | None) -> Wording:
    places = inputs.tables.get("communities") if inputs else None
    kept = {
        *study.specifications,
        *study.scenarios,
        *map(study.policy_name, study.scenarios),
        *(scenario.title for scenario in study.scenarios.values()),
        *(spec.title or "" for spec in study.specifications.values()),
        *study.table_settings().columns,
    }
    if places is not None:
        kept |= {*places["community"], *places.get("group", ())}
    names = {column: label.name for column, label in study.labels.items() if label.name}
    units = {column: label.unit for column, label in study.labels.items() if label.unit}
    # Only names that look like code need keeping. With the rest, a new scenario would have every figure drawn again.
    plain = Wording(names)
    wording = Wording(names, units, study.currency, sorted(name for name in kept if plain.text(name) != name))
    return replace(wording, titles=_titles(study, wording.text))


def _titles(study: Study, worded: Callable[[str], str]) -> dict[str, str]:
    """Each specification's `title`, or else words for it, whose columns are `worded`. No two are the same."""
    titles = {}
    for name, spec in study.specifications.items():
        words, source = [spec.method_name, *spec.particulars()], study.anchor_source(name)
        if spec.anchored_on():
            on = study.specifications[source].method_name.lower() if source else "given slope"
            words[1:] = [f"anchored on the {on}"]
        titles[name] = spec.title or worded(", ".join(words))
    repeats = Counter(titles.values())
    return {name: title if repeats[title] == 1 else f"{title} ({name})" for name, title in titles.items()}


def _maps(study: Study, inputs: Inputs, prices: Prices, atlas: Atlas, wording: Wording) -> Chapter:
    table = inputs.communities.set_index("community").select_dtypes("number")
    index = prices.table.set_index("community")["price"]
    draw = partial(atlas.figure, {"Price of housing, with the cheapest as 1": index / index.min()})
    exhibits: list[Table | Plot] = [Plot("map_prices", "Prices", draw, atlas.note)]
    layers = {wording.with_unit(name): table[name] for name in study.amenities[:MOST_MAPS] if name in table}
    if layers:
        exhibits.append(Plot("map_amenities", "Amenities", partial(atlas.figure, layers), atlas.note))
    return Chapter("Maps", "Where housing is expensive, and what comes with the address.", exhibits, part=Part.DATA)


def _worded(chapter: Chapter, wording: Wording) -> Chapter:
    """Put a chapter into the reader's words, changing its exhibits in place. The CSV files keep their code names."""

    def warnings(items: list[ResultWarning]) -> list[ResultWarning]:
        return [replace(item, text=wording.text(item.text)) for item in items]

    def cell(value: object) -> object:
        return wording.text(value) if isinstance(value, str) and any(map(str.isalpha, value)) else value

    for item in chapter.exhibits:
        item.title = wording.text(item.title)
        item.note = wording.text(item.note, symbols_only=True)
        item.warnings = warnings(item.warnings)
        if isinstance(item, Table):
            item.reading = wording.text(item.reading, symbols_only=True)
            shown = _with_marks(item)
            # Notes on the input files speak of those files' own headers.
            item.shown = shown if item.name == "input_notes" else shown.map(cell).rename(columns=cell)
        else:
            is_in_words = item.name.startswith(("map_", "comparison_", "sensitivity_"))
            item.draw = partial(_worded_figure, item.draw, None if is_in_words else wording)
    findings = [Finding(wording.text(item.text), warnings(item.warnings)) for item in chapter.findings]
    return replace(
        chapter,
        title=wording.text(chapter.title),
        text=wording.text(chapter.text, symbols_only=True),
        findings=findings,
    )


def _with_marks(table: Table) -> pd.DataFrame:
    """The text of a table. A mark for its warnings goes on its chief numbers or, if it names none, on its title."""
    shown = table.data.map(number) if table.shown is None else table.shown.copy()
    mark = mark_of(table.warnings)
    for heading in [heading for heading in table.marked if heading in shown]:
        shown[heading] = shown[heading].map(lambda cell: cell + mark if cell[-1:].isdigit() else cell)
    carried = {cell.marks for row in Grid.of(shown).cells for cell in row} - {""}
    if not carried or (mark == UNQUOTABLE and mark not in carried):
        table.title += mark
    return shown


def _worded_figure(draw: Callable[[], Figure], wording: Wording | None) -> Figure:
    figure = draw()
    if wording:
        for text in _written_text(figure):
            text.set_text(wording.axis(text.get_text()))
    wrap_labels(figure)
    return figure


def _written_text(figure: Figure) -> Iterator[Text]:
    """Titles, labels and legends. Searching the whole figure would first make every tick."""
    legends = list(figure.legends)
    for axes in figure.axes:
        yield from (child for child in axes.get_children() if isinstance(child, Text))
        yield from (axes.xaxis.label, axes.yaxis.label)
        legends += filter(None, [axes.get_legend()])
    for legend in legends:
        yield from (legend.get_title(), *legend.get_texts())
