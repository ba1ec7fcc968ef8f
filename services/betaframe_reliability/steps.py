"""The reliability service's steps."""

from betaframe_core.collapse.model import CollapseModel
from betaframe_core.runtime.steps import Operations, StepContext
from betaframe_core.schema.results import FirstFailureResult, PlasticCollapseResult
from betaframe_core.schema.study import PlasticCollapse
from betaframe_reliability.first_failure import first_failure
from betaframe_reliability.plastic_collapse import plastic_collapse


def first(context: StepContext) -> FirstFailureResult:
    return first_failure(context.one("model", CollapseModel), context.random(), context.progress)


def collapse(context: StepContext) -> PlasticCollapseResult:
    target_cov = context.one("options", PlasticCollapse).target_cov
    return plastic_collapse(context.one("model", CollapseModel), target_cov, context.random(), context.progress)


OPERATIONS: Operations = {"first_failure": first, "plastic_collapse": collapse}
