"""From archives to the results and the report."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from hivcal.archive.contents import Archive
from hivcal.commands.steps.holding_out import compare_all, figures_for
from hivcal.commands.steps.projecting import run_all, table_of
from hivcal.commands.steps.session import Session
from hivcal.commands.steps.varying import one_way_table, varied_archives
from hivcal.files import write_parquet
from hivcal.study.settings import Study

if TYPE_CHECKING:
    from hivcal.report.results import Results


def project_and_report(study: Study, archives: Sequence[Archive], session: Session) -> "Results":
    varied = varied_archives(study, archives)  # refuses a bad change before the long runs
    figures = figures_for(study, archives)
    runs = run_all(study, archives, session, "projections", study.projection.noise_sets)
    table = table_of(runs)
    write_parquet(session.out / "results" / "projections.parquet", table)
    changes = one_way_table(study, archives, varied, session, table) if varied else None
    held_out = compare_all(study, archives, figures, session)
    # Both are slow to import.
    from hivcal.report.basis import Extras
    from hivcal.report.results import write_results

    plan = runs[0].plan
    noise = {part.archive.location: found for part in runs if (found := part.noise())}
    labels, keys = study.projection.labels, plan.keys
    deterministic = plan.simulator.deterministic
    extras = Extras(plan.scenarios, deterministic, noise, changes, labels, keys, held_out)
    return write_results(table, archives, study.economics, session.out, study.seed, extras)
