"""`knapcore solve`, `cover` and `subset-sum`: from files to printed answers, in input order."""

import json
from argparse import Namespace
from collections import deque
from concurrent.futures import ThreadPoolExecutor, wait

from knapcore._batch.call import check_workers
from knapcore._batch.interrupts import interrupts_held
from knapcore._cli.answer import Answer, written
from knapcore._cli.failures import EXPECTED, Exit, complain, explanation, with_flags
from knapcore._cli.jobs import Job, read_jobs
from knapcore._cli.output import ANSWER_SUFFIXES, check_destination, write_answers
from knapcore._cli.plot import PLOT_SUFFIXES, require_matplotlib, write_plot
from knapcore._cli.report import percent, report
from knapcore._cli.terminal import StatusLine, harmless, warn
from knapcore._kernel.search import StopFlag
from knapcore._types.solution import relative_gap

_REFRESH_SECONDS = 0.1
_QUIET_SECONDS = 1.0
_QUEUED_PER_WORKER = 4


def run_question(options: Namespace) -> Exit:
    if options.output is not None:
        check_destination("--output", options.output, options.files, ANSWER_SUFFIXES)
    if options.plot is not None:
        check_destination("--plot", options.plot, options.files, PLOT_SUFFIXES)
        require_matplotlib()
    run = _Run(options)
    run.solve_all()
    for path, write in ((options.output, write_answers), (options.plot, write_plot)):
        if path is not None and run.complete:
            write(path, run.answers)
        elif path is not None and not run.alone:
            warn(f"note: {path} is not written, since not every instance has an answer")
    return run.status


class _Run:
    def __init__(self, options: Namespace) -> None:
        self.status = Exit.SOLVED
        self.answers: list[Answer] = []
        self.complete = True
        self.alone = len(options.files) == 1
        self._options = options
        self._pending: deque[Job] = deque()
        self._stop = StopFlag()
        self._status_line = StatusLine()
        self._printed = 0

    def solve_all(self) -> None:
        workers = check_workers(self._options.workers)
        with ThreadPoolExecutor(workers) as pool:
            try:
                self._submit(pool, _QUEUED_PER_WORKER * workers)
                self._deliver(leave=0)
            except KeyboardInterrupt:
                self.status = Exit.INTERRUPTED
                # What was under way still has its best so far to show.
                self.complete &= self.alone and len(self._pending) == 1
                self._halt(pool)
                self._deliver(leave=0)
            finally:
                self._halt(pool)
                self._status_line.clear()

    def _submit(self, pool: ThreadPoolExecutor, most_pending: int) -> None:
        for job in read_jobs(self._options):
            self.alone = job.alone
            if self._options.plot is not None and not job.alone:
                raise ValueError("--plot draws one instance, but there are several")
            if job.loaded is not None:
                watched = self._status_line.enabled
                job.future = pool.submit(job.run, self._options, self._stop, watched=watched)
            self._pending.append(job)
            self._deliver(leave=most_pending)

    def _halt(self, pool: ThreadPoolExecutor) -> None:
        # In this order, or a worker that the flag frees would begin the next instance.
        pool.shutdown(wait=False, cancel_futures=True)
        self._stop.set()

    def _deliver(self, leave: int) -> None:
        """Print the answers that are ready, and wait for more until only so many are pending."""
        while self._pending:
            job, must_wait = self._pending[0], len(self._pending) > leave
            with interrupts_held():
                if must_wait and not job.future.done():
                    wait([job.future], _REFRESH_SECONDS)
                done = job.future.done()
            if done:
                self._status_line.clear()
                self._print(self._pending.popleft())
            elif must_wait:
                self._show_progress(job)
            else:
                break

    def _show_progress(self, job: Job) -> None:
        if job.progress is not None and job.progress.elapsed >= _QUIET_SECONDS:
            value, bound, elapsed = job.progress
            found = f"no solution yet  bound {written(bound)}"
            if value is not None:
                gap = percent(relative_gap(value, bound))
                found = f"value {written(value)}  bound {written(bound)}  gap {gap}"
            self._status_line.show(
                f"{elapsed:.0f} s  {found}  "
                f"{'(Ctrl-C stops)' if job.alone else harmless(job.label)}"
            )

    def _print(self, job: Job) -> None:
        if job.future.cancelled():
            self.complete = False
            return
        for warning in job.warnings:
            warn(f"note: {job.label}: {with_flags(str(warning))}")
        try:
            answer = job.future.result()
        except EXPECTED as error:
            # The readers' messages begin with the file's name.
            label = "" if job.loaded is None and isinstance(error, ValueError) else job.label
            self.status, self.complete = max(self.status, complain(error, label)), False
            if self._options.json and not job.alone:  # keeps the lines in step with the input
                print(json.dumps({"error": explanation(error, label)}), flush=True)
            return
        if self._options.output is not None or self._options.plot is not None:
            self.answers.append(answer)
        if self._options.json:
            print(json.dumps(answer.solution.to_dict()), flush=True)
            return
        if not job.alone:
            print("\n" * (self._printed > 0) + f"== {harmless(job.label)}")
        print(report(answer), flush=True)
        self._printed += 1
