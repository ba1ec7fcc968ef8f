"""Fills the report's template."""

from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from betaframe_core.schema.results import FailedAnalysis, Result, WaveLoadsResult
from betaframe_core.schema.study import Study
from betaframe_reporting import wording
from betaframe_reporting.figures import phase_figure, structure_view
from betaframe_reporting.headlines import headlines, in_order, reference_period, warnings_of


def render_report(study: Study, result: Result, waves: dict[str, WaveLoadsResult]) -> str:
    """`waves` has each wave load's sweep over phase, whether or not an analysis asked for it."""
    environment = Environment(
        loader=PackageLoader("betaframe_reporting"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    view = structure_view(study, result)
    library = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8") if view else ""
    return environment.get_template("report.html").render(
        study=study,
        result=result,
        say=wording,
        headlines=headlines(result),
        period=reference_period(study, result),
        warnings=warnings_of(result),
        failures={name: item for name, item in result.analyses.items() if isinstance(item, FailedAnalysis)},
        analyses=[item for item in in_order(result) if item[1].type != "wave_loads"],
        waves=waves,
        assumptions=list(dict.fromkeys(note for item in result.analyses.values() for note in item.assumptions)),
        view=view,
        pictures=view
        and {"structure": view.figure, "marks": view.marks, "phases": [*map(phase_figure, waves.values())]},
        library=Markup(library),
    )
