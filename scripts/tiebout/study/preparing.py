"""The first job of a run: check the users' tables, then clear away what is out of date, and issue the orders."""

from functools import partial
from pathlib import Path

from tiebout.engine.files import lists_note, remove
from tiebout.engine.orders import issue
from tiebout.engine.progress import send_event
from tiebout.engine.results import Result
from tiebout.engine.tidying import LISTS, READ_AHEAD, tidy
from tiebout.errors import InputError, TieboutError
from tiebout.study.settings import StudyFile
from tiebout.study.stages import check_study
from tiebout.tables.downloads import fetch, fetched
from tiebout.tables.settings import Remote


def prepare(
    studies: dict[str, StudyFile],
    folders: dict[str, Path],
    stored: dict[str, dict[str, Path]],
    planned: list[str],
    active: list[str],
    orders: dict[str, str],
    remotes: list[Remote],
    downloads: Path,
    events: str | None,
    results: Path,
) -> Result:
    """A user's tables are checked against the whole study, even when they are cached.

    `stored` has each study's tables that are still current, by variant. `planned` has every task's output, and `active`
    those whose jobs will start, with their `orders` by path. `remotes` are the files that shipped studies will
    read, perhaps on a node with no network. `events` is the file that `tiebout run` reads, if it started this run.
    """
    remove(results / READ_AHEAD)  # a killed run's
    progress = partial(_show_download, events) if events else None
    try:
        for remote in remotes:
            fetch(remote, downloads, progress)
        for name, study in studies.items():
            if not study.source:
                for variant in set(study.variant_names()) - set(stored[name]):
                    fetched(study.variant(variant).table_settings().under(folders[name]), downloads, progress)
                check_study(study, folders[name], downloads, stored[name], results)
    except InputError as error:
        text = str(error) + lists_note(error.problems, results / LISTS)
        send_event(events, "error", text=text)
        raise TieboutError(text) from None
    tidy(results, studies, planned, active)
    issue(orders)
    send_event(events, "started")
    return Result()


def _show_download(events: str, name: str, received: int, size: int | None) -> None:
    send_event(events, "download", name=name, received=received, size=size)
