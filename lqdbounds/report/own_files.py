"""The files of the results that are saved as more, or other, than a table and a figure."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from lqdbounds.files.config import config_text
from lqdbounds.files.names import duel_paths, search_paths
from lqdbounds.files.stored_inputs import Stored, inputs_text
from lqdbounds.files.trace_csv import trace_text
from lqdbounds.report.makers import OWN_FILES, Contents
from lqdbounds.report.results import figure_files, table
from lqdbounds.report.tables.search import best_table
from lqdbounds.report.tables.traffic import queues_table
from lqdbounds.report.tables.workloads import means_table

if TYPE_CHECKING:
    from lqdbounds.jobs.adversary import Tournament
    from lqdbounds.jobs.analysis import Analysis
    from lqdbounds.jobs.records import Records
    from lqdbounds.jobs.search import Found
    from lqdbounds.jobs.simulate import Comparison
    from lqdbounds.jobs.sweep import Sweep
    from lqdbounds.jobs.workload_sweep import WorkloadSweep
    from lqdbounds.jobs.worst_case import WorstCase, WorstCases
    from lqdbounds.model.trace import Trace
    from lqdbounds.proof.certificate import Certificate


@OWN_FILES.register
def analysis_files(
    result: Analysis, folder: Path, name: str, title: str, certificate: Path | None = None
) -> Contents:
    files = table(result, title).files(folder, name)
    files |= {folder / f"{name}-{ending}": model for ending, model in result.models.items()}
    if result.certificate:
        files[certificate or folder / f"{name}.certificate.json"] = result.certificate.to_json()
    return files


@OWN_FILES.register
def certificate_files(result: Certificate, folder: Path, name: str, title: str) -> Contents:
    return {folder / f"{name}.json": result.to_json()}


@OWN_FILES.register
def comparison_files(result: Comparison, folder: Path, name: str, title: str) -> Contents:
    files = table(result, title).files(folder, name)
    if result.details and result.details.sent:
        files |= queues_table(result, title).files(folder, f"{name}-queues")
        files |= figure_files(result, folder, f"{name}-occupancy")
    return files


@OWN_FILES.register
def found_files(result: Found, folder: Path, name: str, title: str) -> Contents:
    config, certificate, _ = search_paths(folder, name)
    comment = (
        f"Found by `lqdbounds search`: objective {result.objective}, seed {result.seed}, "
        f"{result.evaluations} evaluations."
    )
    return {
        config: config_text(result.schedule, comment),
        certificate: result.certificate.to_json(),
    }


@OWN_FILES.register
def records_files(result: Records, folder: Path, name: str, title: str) -> Contents:
    figure = figure_files(result, folder, name) if result.by_ports else {}
    return figure | table(result).files(folder, name)


@OWN_FILES.register
def sweep_files(result: Sweep, folder: Path, name: str, title: str) -> Contents:
    files = figure_files(result, folder, name) | table(result).files(folder, name)
    return files | best_table(result).files(folder, f"{name}-best")


@OWN_FILES.register
def tournament_files(result: Tournament, folder: Path, name: str, title: str) -> Contents:
    files = table(result, title).files(folder, name)
    if result.traces:
        for path, duel in zip(duel_paths(folder, name, result.policies), result.duels, strict=True):
            files[path] = trace_text(duel.trace())
    return files


@OWN_FILES.register
def trace_files(result: Trace, folder: Path, name: str, title: str) -> Contents:
    return {folder / f"{name}.csv": trace_text(result)}


@OWN_FILES.register
def workload_files(result: WorkloadSweep, folder: Path, name: str, title: str) -> Contents:
    files = figure_files(result, folder, name) | table(result, title).files(folder, name)
    return files | means_table(result, title).files(folder, f"{name}-means")


@OWN_FILES.register
def worst_files(result: WorstCase, folder: Path, name: str, title: str) -> Contents:
    path = folder / f"{name}-trace.csv"
    files = table(result).with_facts(trace=str(path)).files(folder, name)
    return files | {path: trace_text(result.trace)} | figure_files(result, folder, f"{name}-run")


@OWN_FILES.register
def worst_cases_files(result: WorstCases, folder: Path, name: str, title: str) -> Contents:
    files = figure_files(result, folder, name) if result.by_ports else {}
    if any(case.evaluations for case in result.cases):
        inputs = [
            Stored(case.policy.call, case.ports, case.buffer, case.genes)
            for case in result.cases
            if case.genes
        ]
        files[folder / f"{name}-inputs.json"] = inputs_text(inputs)
    return files | table(result).files(folder, name)
