"""Tell `tiebout run` what is happening, as lines of JSON in the file that it names. Plain Snakemake writes none."""

import json
import logging
import os
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from tiebout.engine.progress import EVENTS_VARIABLE, send_event


class Events(logging.Handler):
    """A handler of Snakemake's log. A logger plugin would run in another thread, where it cannot insist on Ctrl-C."""

    def __init__(self) -> None:
        super().__init__()
        self._unheeded = False
        self.started: set[str] = set()  # the outputs of the jobs that Snakemake has started
        self._answers: dict[int, str] = {}  # by job, the file that will hold an answer
        # Taken out of the environment, so that no job writes there too.
        self.path = os.environ.pop(EVENTS_VARIABLE, None)
        if self.path:
            signal.signal(signal.SIGINT, self._interrupt_once)

    def _interrupt_once(self, number: int, frame: object) -> None:
        """Ctrl-C arrives both from the terminal and from `tiebout run`, and a second interrupt can hang Snakemake."""
        signal.signal(signal.SIGINT, lambda *_: None)
        self._unheeded = True
        raise KeyboardInterrupt

    def _insist(self) -> None:
        """Snakemake's log handler swallows an interrupt, as do finalisers. It is heeded once Snakemake logs on it."""
        if self._unheeded and threading.current_thread() is threading.main_thread():
            if not isinstance(sys.exception(), KeyboardInterrupt):
                raise KeyboardInterrupt
            self._unheeded = False

    def send(self, event: str, **details: Any) -> None:
        send_event(self.path, event, **details)

    def _say(self, path: str) -> None:
        """A file that holds a failure has no text, and the run's last words give its cause."""
        with suppress(OSError, ValueError, KeyError):
            text = json.loads(Path(path).read_bytes())["facts"]["text"]
            if self.path:
                self.send("answer", text=text)
            else:
                print(text, file=sys.stderr)

    def emit(self, record: logging.LogRecord) -> None:
        """Pass on Snakemake's progress, the jobs that start or fail, and each answer."""
        self._insist()
        about = vars(record)
        match about.get("event"):
            case "progress":
                self.send("progress", done=about["done"], total=about["total"])
            case "job_info" if about["rule_name"] != "all":
                self.started.update(map(str, about["output"]))
                self.send("job", name=" ".join([about["rule_name"], *about["wildcards"].values()]))
                if about["rule_name"].endswith("answer"):  # a module's rules may have a prefix
                    self._answers[about["jobid"]] = str(about["output"][0])
            case "job_finished" if about["job_id"] in self._answers:
                self._say(self._answers.pop(about["job_id"]))
            case "job_error":
                self.send("job_error", rule=about["rule_name"], logs=list(about["log"]), outputs=list(about["output"]))
