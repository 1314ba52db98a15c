"""What a finished run says in the terminal."""

from collections.abc import Iterable

from tiebout.records import Record


def closing_words(exhibits: Iterable[Record], report: str) -> str:
    """One study's findings with their warnings; for several, a count of the warnings."""
    studies, lines = [record.facts for record in exhibits], []
    for study in studies:
        items = [*study["findings"], *(item for chapter in study["chapters"] for item in chapter["exhibits"])]
        count = len({warning for item in items for warning in item["warnings"]})
        lines.append(f"{study['name']}{' (simulated data)' * study['simulated']}: {count} warning(s) in the report")
        for finding in study["findings"] * (len(studies) == 1):
            lines += [f"  {finding['text']}", *(f"    Warning: {warning}" for warning in finding["warnings"])]
    return "\n".join([*lines, f"The report is {report}"])
