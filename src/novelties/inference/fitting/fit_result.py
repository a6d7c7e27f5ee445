"""`Fit`, and its sentences and tables."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from novelties.inference.fitting import check_result, memory_result, semantic_result
from novelties.inference.fitting.checking import ModelCheck
from novelties.inference.fitting.estimates import (
    Estimate,
    doubts,
    symbol,
    table_of,
    with_interval,
)
from novelties.inference.fitting.memory_estimate import MemoryEstimate
from novelties.inference.fitting.sandwich import BLOCKS
from novelties.inference.fitting.semantic_estimate import SemanticEstimate
from novelties.models import Model
from novelties.results.provenance import SCHEMA
from novelties.results.reading import what_was_read
from novelties.results.result import Result
from novelties.results.sections import CAVEATS, Section, TextTable
from novelties.results.setting import Setting
from novelties.support.formatting import count, number
from novelties.support.jsonable import jsonable

TITLES = {
    "urn": "the urn",
    "pitman-yor": "the Pitman–Yor process",
    "yule-simon": "the Yule–Simon model",
    "semantic": "the semantic urn",
    "memory": "the memory urn",
}
_CLOSE_CALL = 6  # in BIC
_MUCH_WIDER = 1.5


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """The models fitted to one history. The attributes are the keys of `to_dict`.

    Attributes:
        best: The name of the model with the lowest BIC, the memory urn and the semantic urn apart.
            None if nothing could be fitted, and then `reason` says why.
        models: By name: "urn", "pitman-yor", "yule-simon", "memory" and, with labels, "semantic".
            Each has `parameters`, `intervals`, `robust_intervals` and `log_likelihood`, and can
            `simulate`.
        check, memory_check, semantic_check: The model checks of the best model, the memory urn and
            the semantic urn, where they were run.
    """

    _title, _verb = "Models fitted", "fit"

    events: int
    distinct: int
    input: dict[str, Any]
    best: str | None
    reason: str | None
    models: dict[str, Estimate]
    check: ModelCheck | None
    semantic_check: ModelCheck | None
    memory_check: ModelCheck | None = field(default=None, kw_only=True)
    warnings: list[str]
    provenance: dict[str, Any]

    @property
    def model(self) -> Model | None:
        """The best model at its fitted parameters, ready to `simulate`."""
        return None if self.best is None else self.models[self.best].model

    def to_dict(self) -> dict[str, Any]:
        """The document that `novelties fit --json` prints."""
        return jsonable({"schema": SCHEMA} | vars(self))

    def _sections(self, setting: Setting) -> list[Section]:
        first, *rest = _answers(self, setting)
        read = what_was_read(self.input, self.provenance)
        return [replace(first, method=[_method(self)]), *rest, read]


def _answers(fit: Fit, setting: Setting) -> list[Section]:
    question = "Which model describes the history best?"
    if fit.best is None:
        return [Section(question, [f"None was fitted, because {fit.reason}.", *fit.warnings])]
    item, label = setting.item, setting.label
    rivals = [estimate for estimate in fit.models.values() if estimate.bic is not None]
    found = [Section(question, _answer(fit, rivals), _comparison(rivals))]
    # Checks of the same events share their figures.
    beside = (
        fit.memory_check if fit.memory_check and fit.memory_check.events == fit.events else None
    )
    if fit.check is not None:
        found.append(check_result.section_of(fit.check, TITLES[fit.best], item, label, beside))
    found.append(_parameters(fit.models["urn"], rivals))
    if isinstance(memory := fit.models.get("memory"), MemoryEstimate):
        found.append(memory_result.section_of(memory, item, fit.events))
    if fit.memory_check is not None:
        section = check_result.section_of(fit.memory_check, TITLES["memory"], item, label)
        found.append(replace(section, figures=()) if beside else section)
    if isinstance(semantic := fit.models.get("semantic"), SemanticEstimate):
        found.append(semantic_result.section_of(semantic, setting, fit.events))
    if fit.semantic_check is not None:
        found.append(check_result.section_of(fit.semantic_check, TITLES["semantic"], item, label))
    return [*found, Section(CAVEATS, fit.warnings)]


def warnings_on(models: dict[str, Estimate], checks: Sequence[ModelCheck | None]) -> list[str]:
    """What must reach anyone who quotes the parameters."""
    made = [check for check in checks if check is not None]
    warnings = []
    if models and not made:
        warnings.append(
            "The model check was not run, so the parameters may be those of a wrong model."
        )
    if not all(check.conclusive for check in made):
        warnings.append(
            "The history is too short for the model check to vouch for a model, so the parameters "
            "may be those of a wrong one."
        )
    if failed := [check.name for check in made if not check.passed]:
        whose = "their" if failed[1:] else "its"
        narrow = ""
        if all(_most_widened([models[name]]) >= _MUCH_WIDER for name in failed):
            narrow = f" Quote the robust intervals: {whose} likelihood intervals are too narrow."
        warnings.append(
            f"The model check rejects {_listed([TITLES[name] for name in failed])}. So {whose} "
            f"parameters summarise the history and do not explain it.{narrow}"
        )
    for name, estimate in models.items():
        warnings += [f"In {TITLES[name]}, {doubt}" for doubt in doubts(estimate)]
        warnings += estimate.notes
    return warnings


def _listed(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if names[1:] else names[0]


def _method(fit: Fit) -> str:
    if fit.best is None:
        return f"No model was fitted, because {fit.reason}."
    sentences = [
        "The urn with triggering (both versions, with real-valued parameters), the Pitman–Yor "
        "process and the Yule–Simon model were fitted by exact maximum likelihood to a sequence "
        f"of {count(fit.events, 'event')} with {count(fit.distinct, 'distinct item')}, using "
        f"novelties {fit.provenance['version']}, and compared by BIC. Intervals are 95% "
        "profile-likelihood intervals, widened by the ratio of the sandwich standard error, from "
        f"{BLOCKS} consecutive blocks, to the likelihood's own, and never narrowed."
    ]
    if isinstance(memory := fit.models.get("memory"), MemoryEstimate):
        sentences += memory_result.method(memory)
    if isinstance(semantic := fit.models.get("semantic"), SemanticEstimate):
        sentences += semantic_result.method(semantic)
    if fit.check is not None:
        checks = (fit.check, fit.memory_check, fit.semantic_check)
        checked = [TITLES[one.name] for one in checks if one]
        sentences.append(
            f"D(N), the rank plot, S(k) and f(l) were compared with {fit.check.runs} simulated "
            f"runs of {' and of '.join(checked)} (seed {fit.provenance['seed']}) by their "
            "root-mean-square standardised deviation, with p-values adjusted for the four curves "
            "by the maximum statistic."
        )
    return " ".join(sentences)


def _answer(fit: Fit, rivals: list[Estimate]) -> list[str]:
    best, second = sorted(rivals, key=lambda estimate: estimate.bic or 0.0)[:2]
    verdict = "was not put to the model check"
    if fit.check is not None:
        verdict = check_result.verdict(fit.check)
    lead = (second.bic or 0.0) - (best.bic or 0.0)
    sentences = [
        f"The best of three models without semantics, {TITLES[best.name]}, {verdict}.",
        f"It leads {TITLES[second.name]} by {number(lead, 1)} in BIC"
        + (", which is too little to rule that out." if lead < _CLOSE_CALL else "."),
    ]
    headline = "ratio" if best.name == "urn" else next(iter(best.intervals))
    if best.parameters[headline] is not None:
        value = f"{symbol(headline)} = {with_interval(best, headline)}"
        rejected = fit.check is not None and not fit.check.passed
        sentences.append(
            f"Its {value} is only a summary of the history." if rejected else f"It has {value}."
        )
    if (memory := fit.memory_check) is not None:
        part = (
            f"On the first {memory.events:,} events, the" if memory.events < fit.events else "The"
        )
        sentences.append(f"{part} memory urn {check_result.verdict(memory)}.")
    if fit.semantic_check is not None:
        sentences.append(f"The semantic urn {check_result.verdict(fit.semantic_check)}.")
    return sentences


def _comparison(rivals: list[Estimate]) -> TextTable:
    lowest = min(estimate.bic or 0.0 for estimate in rivals)
    rows = [
        [one.name, number(one.log_likelihood, 1), number((one.bic or 0.0) - lowest, 1)]
        for one in rivals
    ]
    return TextTable(["model", "log-likelihood", "BIC above the best"], rows)


def _parameters(urn: Estimate, rivals: list[Estimate]) -> Section:
    version = "second version, in which only repeats are reinforced"
    if urn.parameters["reinforce_first"]:
        version = "first version, in which every draw is reinforced"
    note = "The intervals allow for bursts"
    if (factor := _most_widened(rivals)) >= _MUCH_WIDER:
        note += f", which makes them up to {factor:,.0f} times as wide as the likelihood's own"
    return Section(
        "Parameters",
        [f"The urn's values are those of its {version}."],
        table_of(rivals),
        notes=[f"{note}. They do not allow for the bias of a wrong model."],
    )


def _most_widened(estimates: list[Estimate]) -> float:
    """The largest ratio of a robust interval to a plain one, on a log scale, where both close."""
    pairs = (
        (*one.robust_intervals[name], *plain)
        for one in estimates
        for name, plain in one.intervals.items()
    )
    ratios = [
        math.log(top / bottom) / math.log(high / low)
        for bottom, top, low, high in pairs
        if bottom > 0 and top and high and high > low > 0
    ]
    return max(ratios, default=1.0)
