"""`knapcore frontier`: from one file to a short table, a file of all points and a picture."""

import itertools
import sys
from argparse import Namespace

from knapcore._cli.answer import Answer
from knapcore._cli.failures import EXPECTED, Exit, complain
from knapcore._cli.frontier_plot import write_curve
from knapcore._cli.frontier_report import Curve, json_pieces, report, write_points
from knapcore._cli.jobs import Job, named_units, read_jobs, with_item_names
from knapcore._cli.output import ANSWER_SUFFIXES, check_destination
from knapcore._cli.plot import PLOT_SUFFIXES, require_matplotlib
from knapcore._cli.questions import QUESTIONS
from knapcore._solve.frontier import frontier


def run_frontier(options: Namespace) -> Exit:
    if options.output is not None:
        check_destination("--output", options.output, options.files, ANSWER_SUFFIXES)
    if options.plot is not None:
        check_destination("--plot", options.plot, options.files, PLOT_SUFFIXES)
        require_matplotlib()
    job, *others = itertools.islice(read_jobs(options), 2)
    if job.loaded is None:
        job.future.result()  # This raises what went wrong in reading.
    if others:
        raise ValueError("a frontier is traced for one instance, but there are several")
    try:
        curve = _trace(job, options)
    except EXPECTED as error:
        return complain(error, job.label)
    if options.json:
        sys.stdout.writelines(json_pieces(curve.frontier))
    else:
        print(report(curve))
    for path, write in ((options.output, write_points), (options.plot, write_curve)):
        if path is not None:
            write(path, curve)
    return Exit.SOLVED


def _trace(job: Job, options: Namespace) -> Curve:
    assert job.loaded is not None
    problem = job.loaded.problem
    try:
        traced = frontier(
            problem,
            gap=options.gap,
            time_limit=options.time_limit,
            memory_limit=options.memory_limit,
        )
    except ValueError as error:
        message = str(error).replace("needs a capacity", "needs --capacity")
        raise type(error)(with_item_names(message, problem)) from None
    best = traced.at(problem.capacity)
    units = named_units(job.loaded, options)
    return Curve(
        traced, Answer(job.label, QUESTIONS["solve"], problem, job.loaded.headers, best, units)
    )
