"""Checks that the parts of a study fit together: names, dimensions, and data that the analyses need."""

from collections.abc import Collection, Iterator

from betaframe_core.errors import KeyPath, Problem, undefined
from betaframe_core.expressions.program import COLLAPSE_FACTOR
from betaframe_core.schema.bounds import LowerBound
from betaframe_core.schema.jacket import Jacket
from betaframe_core.schema.members import Member
from betaframe_core.schema.modal import Modal
from betaframe_core.schema.progressive import Progressive, Pushover
from betaframe_core.schema.structure import Structure
from betaframe_core.schema.study import Study, WaveLoads
from betaframe_core.schema.supports import Support
from betaframe_gateway.intake.footings import degradation_problems, soil_problems
from betaframe_gateway.intake.limit_states import limit_state_problems, programs
from betaframe_gateway.intake.marine import marine_inconsistencies
from betaframe_gateway.intake.members import description_problems, strength_problems

STRENGTH_ANALYSES = (
    "first_failure",
    "limit_load",
    "plastic_collapse",
    "lower_bound",
    "pushover",
    "failure_tree",
    "collapse_simulation",
)


def inconsistencies(study: Study) -> Iterator[Problem]:
    yield from _analyses(study)
    yield from limit_state_problems(study)
    yield from degradation_problems(study)
    if (structure := study.structure) is None:
        return
    # A slip in the jacket is told once, and not again for each member that it generates.
    problems = list(_jacket(structure, structure.jacket) if structure.jacket else []) or list(
        structure_problems(structure)
    )
    yield from problems
    yield from _loads(study, structure)
    yield from soil_problems(study, structure)
    yield from marine_inconsistencies(study, structure)
    if not problems and needs_strength(study):
        lacks = (p for name, member in structure.members.items() for p in strength_problems(structure, name, member))
        yield from {problem.path: problem for problem in lacks}.values()


def needs_strength(study: Study) -> bool:
    return bool(passing_first_failure(study)) or any(item.type == "first_failure" for item in study.analyses.values())


def passing_first_failure(study: Study) -> list[str]:
    """The types of analysis, and the responses, for which the study needs a kernel."""
    types = {analysis.type for analysis in study.analyses.values()} - {"first_failure"}
    collapses = any(COLLAPSE_FACTOR in program.responses for program in programs(study))
    return [kind for kind in STRENGTH_ANALYSES if kind in types] + ["collapse_factor()"] * collapses


def _known(kind: str, name: str | None, defined: Collection[str], path: KeyPath) -> Iterator[Problem]:
    if name is not None and name not in defined:
        yield Problem(undefined(kind, name, defined), path)


def _analyses(study: Study) -> Iterator[Problem]:
    waves = [name for name, load in study.loads.items() if load.wave]
    for name, analysis in study.analyses.items():
        path = ("analyses", name)
        if analysis.type in ("static", "modal", "wave_loads", *STRENGTH_ANALYSES) and study.structure is None:
            yield Problem(f"{analysis.type} needs a structure, and the study has none", path)
        elif analysis.type in STRENGTH_ANALYSES and not study.loads:
            yield Problem(f"{analysis.type} needs loads, and the study has none", path)
        elif isinstance(analysis, WaveLoads):
            yield from _known("wave load", analysis.load, waves, (*path, "load"))
            if not waves:
                yield Problem("wave_loads needs a load with a wave, and the study has none", path)
        elif isinstance(analysis, Modal) and study.structure:
            if analysis.convention == "subdyn" and study.structure.subdyn_ndiv is None:
                yield Problem("subdyn is for a structure imported from a SubDyn file", (*path, "convention"))
        elif isinstance(analysis, Pushover) and study.structure:
            yield from _pushover(study, study.structure, analysis, path)
        elif isinstance(analysis, LowerBound) and study.structure:
            for member in analysis.redundant_members:
                yield from _known("member", member, study.structure.members, (*path, "redundant_members"))
        elif isinstance(analysis, Progressive) and study.structure:
            for member in analysis.search.start_from:
                yield from _known("member", member, study.structure.members, (*path, "search", "start_from"))


def _pushover(study: Study, structure: Structure, analysis: Pushover, path: KeyPath) -> Iterator[Problem]:
    yield from _known("node", analysis.node, structure.nodes, (*path, "node"))
    translations = structure.directions[: structure.dimension]
    if analysis.direction not in (None, *translations):
        yield Problem(f"must be one of {', '.join(translations)}", (*path, "direction"))
    for variable in analysis.design:
        yield from _known("variable", variable, study.variables, (*path, "design", variable))


def structure_problems(structure: Structure) -> Iterator[Problem]:
    nodes, dimension = structure.nodes, structure.dimension
    for name, point in nodes.items():
        if len(point) != dimension:
            yield Problem(
                f"has {len(point)} coordinates, but the first node has {dimension}", ("structure", "nodes", name)
            )
    for name, member in structure.members.items():
        yield from _member(structure, member, ("structure", "members", name))
    for name, support in structure.supports.items():
        path = ("structure", "supports", name)
        yield from _known("node", name, nodes, path)
        yield from _support(structure, support, path)
    for name, mass in structure.masses.items():
        yield from _known("node", name, nodes, ("structure", "masses", name))
        if mass.offset is not None and len(mass.offset) != dimension:
            yield Problem(f"needs {dimension} coordinates", ("structure", "masses", name, "offset"))
    for name, tied in structure.ties.items():
        for node in tied:
            yield from _known("node", node, nodes, ("structure", "ties", name))
    for name in structure.flooded.members:
        yield from _known("member", name, structure.members, ("structure", "flooded"))


def _jacket(structure: Structure, jacket: Jacket) -> Iterator[Problem]:
    path = ("structure", "jacket")
    yield from _known("material", jacket.material, structure.materials, (*path, "material"))
    for part, names in jacket.sections:
        for name in dict.fromkeys(names or []):
            yield from _known("section", name, structure.sections, (*path, "sections", part))
    for name, part in {name: part for part, name in jacket.resistances}.items():
        yield from _known("resistance", name, structure.resistances, (*path, "resistances", part))
    yield from _support(structure, jacket.supports, (*path, "supports"))


def _support(structure: Structure, support: Support, path: KeyPath) -> Iterator[Problem]:
    if support.footing:
        yield from _known("soil", support.footing.soil, structure.soils, (*path, "footing", "soil"))
    directions = [word for word in support.fixed if word not in ("all", "translations")]
    for direction in directions + [part for key in support.springs for part in key.split("_", 1)]:
        if direction not in structure.directions:
            yield Problem(f"'{direction}' is not a direction; they are {', '.join(structure.directions)}", path)


def _member(structure: Structure, member: Member, path: KeyPath) -> Iterator[Problem]:
    for node in member.nodes:
        yield from _known("node", node, structure.nodes, (*path, "nodes"))
    yield from _known("section", member.section, structure.sections, (*path, "section"))
    yield from _known("section", member.end_section, structure.sections, (*path, "end_section"))
    yield from _known("material", member.material, structure.materials, (*path, "material"))
    yield from _known("resistance", member.resistance, structure.resistances, (*path, "resistance"))
    section, end = structure.sections.get(member.section), structure.sections.get(member.end_section or "")
    if section and end and (section.diameter is None or end.diameter is None):
        yield Problem("only a tube can taper, and to another tube", (*path, "end_section"))
    yield from description_problems(structure, member, path)


def _loads(study: Study, structure: Structure) -> Iterator[Problem]:
    for name, load in study.loads.items():
        path = ("loads", name)
        for node, values in load.nodal.items():
            yield from _known("node", node, structure.nodes, (*path, "nodal", node))
            forces, everything = structure.dimension, len(structure.directions)
            if len(values) not in (forces, everything):
                message = f"needs {forces} forces, or {everything} values with moments, and has {len(values)}"
                yield Problem(message, (*path, "nodal", node))
        for member, lines in load.distributed.items():
            vectors = [values for line in lines for values in (line.start, line.end) if values is not None]
            yield from _on_member(structure, member, vectors, "forces per metre", (*path, "distributed", member))
        for member, points in load.concentrated.items():
            vectors = [point.force for point in points]
            yield from _on_member(structure, member, vectors, "forces", (*path, "concentrated", member))


def _on_member(
    structure: Structure, member: str, vectors: list[list[float]], what: str, path: KeyPath
) -> Iterator[Problem]:
    yield from _known("member", member, structure.members, path)
    if wrong := [len(values) for values in vectors if len(values) != structure.dimension]:
        yield Problem(f"needs {structure.dimension} {what}, and has {wrong[0]}", path)
