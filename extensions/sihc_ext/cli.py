"""The `sihc` command. Heavy imports wait inside the commands, so that --help is immediate."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sihc import __version__
from sihc.errors import FitWarning, InputError
from sihc_ext.common.console import print_any_text
from sihc_ext.common.memory import OUT_OF_MEMORY
from sihc_ext.common.replacing import check_writable
from sihc_ext.reading.options import SETTINGS, flag
from sihc_ext.region import options as fitting
from sihc_ext.region.options import OUTLOOK
from sihc_ext.rt.options import SETTINGS as OF_RT
from sihc_ext.series.concerns import Cost, texts, warnings_of

if TYPE_CHECKING:
    from sihc_ext.series.case_series import CaseSeries

READING = tuple(SETTINGS)
FITTING = tuple(name for name in fitting.SETTINGS if name != "signal")  # The series carries that.
OF_A_HUB = ("hub", "team_model", "horizon_one_days")


def _people(text: str) -> int:
    if not re.fullmatch(r"\d+|\d{1,3}([,_ ]\d{3})+", text.strip()):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of people")
    return int(re.sub(r"\D", "", text))


def _add_reading(command: argparse.ArgumentParser, has_example: bool = False) -> None:
    kinds = "CSV, TSV, xlsx or Parquet, or a gzip or zip of one"
    if has_example:
        source = command.add_mutually_exclusive_group(required=True)
        source.add_argument("file", metavar="FILE", type=Path, nargs="?", help=kinds)
        source.add_argument("--example", action="store_true", help="fit a bundled, invented file")
    else:
        command.add_argument("file", metavar="FILE", type=Path, help=kinds)
    group = command.add_argument_group("reading (a message names the option when one is needed)")
    for name, settings in SETTINGS.items():
        group.add_argument(flag(name), **settings)


def _add_fitting(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--out", required=True, type=Path, metavar="DIR")
    for name, settings in fitting.SETTINGS.items():
        if name not in SETTINGS:
            add(flag(name), **{**settings, "help": settings["help"].replace("%", "%%")})
    add("--until", metavar="DATE", help="the end of the forecast; default: eight weeks on")
    add("--reopen", metavar="DATE", nargs="+", action="extend", help="default: next four Mondays")
    add("--reopen-rise", type=float, metavar="PERCENT", help="of R(t), over six weeks and for good")
    add("--reopen-days", type=int, metavar="N", help="a shock instead: its length; default: 7")
    add("--reopen-rt", type=float, metavar="R", help="a shock instead: its R(t); default: 1.5")


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="sihc",
        description="Estimate unidentified infectious people, and the cost of reopening.",
    )
    top.add_argument("--version", action="version", version=f"sihc {__version__}")
    commands = top.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: Any, summary: str) -> argparse.ArgumentParser:
        # Without abbreviations, a new option can never break an old command line.
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(run=run)
        return added

    _add_reading(command("read", _read, "Print a file's cumulative cases as date,cases."))

    fit = command("fit", _fit, "Fit one region, and write its report, tables and posterior.")
    _add_reading(fit, has_example=True)
    fit.add_argument("--population", type=_people, metavar="N", help="required with a FILE")
    _add_fitting(fit)

    rt = command("rt", _rt, "Estimate R(t) for any generation time, by the renewal equation.")
    _add_reading(rt, has_example=True)
    rt.add_argument("--out", required=True, type=Path, metavar="DIR")
    for name, settings in OF_RT.items():
        rt.add_argument(flag(name), **settings)

    batch = command("batch", _batch, "Fit every region in a file. It resumes if interrupted.")
    _add_reading(batch)
    add = batch.add_argument
    shared = "with a name or code that the file shares"
    add("--populations", required=True, type=Path, metavar="TABLE", help=shared)
    add("--scheduler", metavar="ADDRESS", help="of a Dask cluster; default: the local cores")
    add("--hub", type=Path, metavar="TASKS.json", help="also write a submission for this hub")
    add("--team-model", metavar="NAME", help="the submission's name, as team-model")
    to_its_end = "from a round's date to its horizon 1's end"
    add("--horizon-one-days", type=int, metavar="N", help=to_its_end)
    _add_fitting(batch)

    workplace = command(
        "workplace", _workplace, "Weigh a business's infections against its profit."
    )
    add = workplace.add_argument
    add("settings", nargs="?", type=Path, metavar="SETTINGS.toml", help="default: Miao et al.'s")
    add("--out", required=True, type=Path, metavar="DIR")
    add("--on-site", type=_people, metavar="N", help="people who work on site")
    add("--remote", type=_people, metavar="N", help="people who work from home")
    add("--carriers", type=float, metavar="N", help="people on site who are infected on day 0")
    add("--outside-per-1000", type=float, metavar="N", help="prevalence in the general population")
    add("--days", type=int, metavar="N", help="default: 200")
    add("--fit", type=Path, metavar="FILE", help="a region's posterior.nc, to choose a Monday")
    return top


def chosen(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    """The options that the user gave, so that Python's own defaults fill the rest."""
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _files(arguments: argparse.Namespace) -> list[str | Path]:
    """Whatever on the command line could name a file, so that no result replaces one."""
    return [value for value in vars(arguments).values() if isinstance(value, str | Path)]


def _tell(*lines: object) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def _series(arguments: argparse.Namespace) -> "CaseSeries":
    from sihc_ext.reading.reader import read_cases
    from sihc_ext.region.example import example_series

    options = chosen(arguments, READING)
    series = read_cases(arguments.file, **options) if arguments.file else example_series(**options)
    _tell(*series.notes)
    return series


def _read(arguments: argparse.Namespace) -> None:
    series = _series(arguments)
    _tell(*texts(series.concerns, Cost.LEVEL))
    _tell(*(f"Warning: {text}" for text in warnings_of(series.concerns)))
    sys.stdout.write(series.to_frame().to_csv(index=False, lineterminator="\n"))


def _fit(arguments: argparse.Namespace) -> None:
    if arguments.file and arguments.population is None:
        raise InputError("A fit needs the region's population. Give it with --population N.")
    if fitting.is_stated(arguments.model):
        return _fit_stated(arguments)
    series = _series(arguments)
    from sihc_ext.fitting import fit
    from sihc_ext.region import example
    from sihc_ext.region.answer.answer import Answer
    from sihc_ext.region.answer.files import OF_A_FIT
    from sihc_ext.region.answer.report import write_answer
    from sihc_ext.region.answer.scenarios import check_outlook
    from sihc_ext.region.fit import weeks_left_out, with_all_weeks

    check_writable(arguments.out, OF_A_FIT, _files(arguments))
    check_outlook(series.end, chosen(arguments, OUTLOOK))
    with warnings.catch_warnings(action="ignore", category=FitWarning):  # They are told below.
        options, left_out = chosen(arguments, ("population", *FITTING)), []
        if arguments.example:
            options.setdefault("population", example.POPULATION)
        if arguments.start:
            left_out = weeks_left_out(series, options)
            _tell(*left_out)
            options = with_all_weeks(series, options)
        result = fit(series, **options)
    answer = Answer.of(result, **chosen(arguments, OUTLOOK))
    write_answer(answer, arguments.out, [*series.notes, *left_out])
    _tell(*(f"Warning: {text}" for text in answer.warnings()))
    print(*answer.lines(), sep="\n", flush=True)
    _tell(f"Open {arguments.out / 'report.html'} for the figures and the diagnostics.")


def _fit_stated(arguments: argparse.Namespace) -> None:
    from sihc_ext.region import example
    from sihc_ext.region.answer.files import OF_A_FIT
    from sihc_ext.stated import binding, command, fit, read_model

    check_writable(arguments.out, OF_A_FIT, _files(arguments))
    options = fit.checked_options(chosen(arguments, set(FITTING) - {"model", *READING}))
    statement, reading = read_model(arguments.model), chosen(arguments, READING)
    people = example.POPULATION if arguments.population is None else arguments.population
    if arguments.file:
        data = command.read_data(arguments.file, statement, people, **reading)
    else:
        data = example.example_series(**reading)
    _tell(*(notes := getattr(data, "notes", ())))
    model = binding.bind(data, people, statement, options.intervention)
    until, reopenings = command.outlook_of(model, chosen(arguments, OUTLOOK))
    result = fit.fit_stated(model, options)
    lines = command.write_fit(result, until, reopenings, notes, arguments.out)
    _tell(*(f"Warning: {text}" for text in result.warnings))
    print(*lines, sep="\n", flush=True)
    _tell(f"Open {arguments.out / 'report.html'} for the figure and the checks.")


def _rt(arguments: argparse.Namespace) -> None:
    from sihc_ext.region.example import example_series
    from sihc_ext.rt.answer import FILES, write_rt
    from sihc_ext.rt.estimate import estimate_rt

    check_writable(arguments.out, FILES, _files(arguments))
    source, reading = arguments.file, chosen(arguments, READING)
    if arguments.example:
        source, reading = example_series(**reading), {}
    with warnings.catch_warnings(action="ignore", category=FitWarning):  # The answer has them.
        estimate = estimate_rt(source, **reading, **chosen(arguments, OF_RT))
    write_rt(estimate, arguments.out)
    _tell(*estimate.series.notes)
    print(estimate.summary(), flush=True)
    _tell(f"rt.csv and rt.png are in {arguments.out}.")


def _batch(arguments: argparse.Namespace) -> None:
    from sihc_ext.region.answer.files import OF_A_BATCH
    from sihc_ext.region.batch.many import fit_plan
    from sihc_ext.region.batch.plan import plan_batch
    from sihc_ext.region.batch.report import headline, summary_lines, warning_lines, write_batch

    finished = arguments.out / ".finished"
    check_writable(finished)
    check_writable(arguments.out, OF_A_BATCH, _files(arguments))
    options = chosen(arguments, (*READING, *FITTING, *OUTLOOK, *OF_A_HUB))
    with warnings.catch_warnings(action="ignore", category=FitWarning):  # They are told below.
        plan = plan_batch(arguments.file, arguments.populations, **options)
        if plan.task:  # Only the counts' dates tell which round's file is to be written.
            check_writable(arguments.out, [plan.task.file_name], _files(arguments))
        batch = fit_plan(plan, finished, arguments.scheduler)
    write_batch(batch, arguments.out)
    _tell(*(f"Warning: {text}" for text in warning_lines(batch)))
    print(*summary_lines(batch), *headline(batch), sep="\n", flush=True)
    _tell(f"Open {arguments.out / 'report.html'}. The tables are beside it.")


def _workplace(arguments: argparse.Namespace) -> None:
    from sihc_ext.workplace.report import FILES, report_file, write_workplace
    from sihc_ext.workplace.settings import read_workplace

    check_writable(arguments.out, FILES, _files(arguments))
    given = chosen(arguments, ("on_site", "remote", "carriers", "outside_per_1000", "days"))
    workplace = read_workplace(arguments.settings, **given)
    print(*write_workplace(workplace, arguments.out, arguments.fit), sep="\n")
    _tell(f"Open {report_file(arguments.out)}. The tables and figures are beside it.")


def main(argv: Sequence[str] | None = None) -> int:
    print_any_text()
    arguments = parser().parse_args(argv)
    if arguments.run is not _read:  # It compiles nothing, and numba is slow to import.
        from sihc.compiling import explain_compiling

        explain_compiling()
    try:
        arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # As with `sihc read FILE | head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OSError) as error:
        _tell(f"sihc: {error}")
        return 2
    except MemoryError:
        _tell(f"sihc: {OUT_OF_MEMORY}")
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
