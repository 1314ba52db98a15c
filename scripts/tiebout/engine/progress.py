"""Show a run's progress, from the events that the workflow writes."""

import json
import os
import sys
from functools import reduce
from pathlib import Path
from typing import Any

EVENTS_VARIABLE = "TIEBOUT_EVENTS"
PLAIN_LINES = 8  # where there is no terminal
MOST_LINES = 24


def send_event(path: str | None, event: str, **details: Any) -> None:
    """Append one event to the file that `tiebout run` reads, if there is one."""
    if path:
        with open(path, "a", encoding="utf-8") as file:
            file.write(json.dumps({"event": event} | details) + "\n")


def shortened(text: str, rest_is_in: str) -> str:
    """Cut a long text to fit a terminal, with a line that says where the rest is."""
    lines = text.splitlines()
    if len(lines) > MOST_LINES:
        lines[MOST_LINES - 1 : -1] = [f"... and {len(lines) - MOST_LINES:,} more line(s) in {rest_is_in}."]
    return "\n".join(lines)


class DownloadBars:
    """A progress bar on a terminal, and elsewhere one line for each file."""

    def __init__(self) -> None:
        self.bars: dict = {}

    def __call__(self, name: str, received: int, size: int | None) -> None:
        from tqdm import tqdm

        if name not in self.bars:
            self.bars[name] = tqdm(desc=name, total=size, unit="B", unit_scale=True, disable=None, file=sys.stderr)
            if not sys.stderr.isatty():
                print(f"Downloading {name}", file=sys.stderr)
        bar = self.bars[name]
        bar.update(received - bar.n)
        if received == size:
            bar.close()


class Display:
    """Paths in events are relative to `folder`. `log` is Snakemake's own."""

    def __init__(self, folder: Path, log: Path, *, quiet: bool) -> None:
        self.folder, self.log, self.quiet = folder, log, quiet
        self._bar: Any = None
        self._downloads = DownloadBars()
        self._started, self._unread, self._stage, self._lines = False, "", "starting", 0
        self._findings, self._error = "", ""
        self._said: list[str] = []
        self.failures: list[str] | None = None
        self._failed_jobs: dict[str, dict[str, Any]] = {}

    def read(self, text: str) -> None:
        """Act on newly written events, the last of which may be incomplete."""
        *lines, self._unread = (self._unread + text).split("\n")
        for event in map(json.loads, lines):
            match event["event"]:
                case "started":
                    self._started = True
                case "download":
                    self._downloads(event["name"], event["received"], event["size"])
                case "job":
                    self._stage = event["name"]
                case "progress" if self._started and not self.quiet:
                    self._advance(event["done"], event["total"])
                case "answer":
                    self._say(event["text"])
                case "job_error":
                    self._failed_jobs[str(event["outputs"])] = event
                case "error":
                    self._error = event["text"]
                case "finished":
                    self._findings, self.failures = event["text"], event["failures"]
        if self._bar is not None:
            self._bar.set_postfix_str(self._stage)

    def _say(self, answer: str) -> None:
        self._said.append(answer)
        if self._bar is not None:
            self._bar.clear()
        print(answer, file=sys.stderr, flush=True)

    def _advance(self, done: int, total: int) -> None:
        if sys.stderr.isatty():
            from tqdm import tqdm

            if self._bar is None:
                columns, rows = os.get_terminal_size(sys.stderr.fileno())
                self._bar = tqdm(
                    total=total,
                    leave=False,
                    ncols=columns or 80,
                    nrows=rows or 24,
                    bar_format="{bar:20} {n}/{total} jobs, {elapsed}{postfix}",
                )
            self._bar.update(done - self._bar.n)
        elif done < total and done * PLAIN_LINES >= self._lines * total:
            self._lines = done * PLAIN_LINES // total + 1
            print(f"{done} of {total} jobs done: {self._stage}", file=sys.stderr, flush=True)

    def close(self) -> None:
        """Take the progress bar off the terminal."""
        if self._bar is not None:
            self._bar.close()

    def last_words(self, exit_code: int) -> str:
        """What to print at the end: the findings that are not yet said, or the causes of the failure."""
        if self._error:
            return shortened(f"Error: {self._error}", str(self.log))
        if self._findings or exit_code == 0:
            return reduce(lambda text, said: text.replace(f"{said}\n", "", 1), self._said, self._findings)
        causes = [self._cause(job) for job in self._failed_jobs.values()] or self._end_of_log()
        resume = "Finished stages are kept, so the same command resumes. " if self._started else ""
        return shortened("\n".join(causes), "the log") + f"\n{resume}Snakemake's log is {self.log}"

    def _cause(self, job: dict[str, Any]) -> str:
        """A job writes its own error on the first line of its log, unless it was killed."""
        logs = [self.folder / name for name in job["logs"][:1]]
        lines = [line for log in logs if log.is_file() for line in log.read_text(errors="replace").splitlines()]
        killed = "the job ended without a message. It may have run out of memory or time."
        return lines[0] if lines else f"Error in {job['rule']} ({', '.join(job['outputs'][:1])}): {killed}"

    def _end_of_log(self) -> list[str]:
        """Snakemake's own last words, without the indented lines of a usage note or a traceback."""
        lines = self.log.read_text(errors="replace").splitlines()
        return [line for line in lines if line.strip() and not line.startswith((" ", "Traceback", "usage:"))][-5:]
