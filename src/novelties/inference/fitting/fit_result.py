"""`Fit`, and its sentences and tables."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from novelties.inference.fitting import check_result
from novelties.inference.fitting.checking import ModelCheck
from novelties.inference.fitting.estimates import (
    Estimate,
    doubts,
    symbol,
    value_and_interval,
    with_interval,
)
from novelties.inference.fitting.semantic_estimate import SemanticEstimate
from novelties.measures.significance import LEVEL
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
}
_CLOSE_CALL = 6  # in BIC
_PARAMETERS = ("parameter", "estimate", "95% interval")


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """The models fitted to one history. The attributes are the keys of `to_dict`.

    Attributes:
        best: The name of the model with the lowest BIC, the semantic urn apart. None if nothing
            could be fitted, and then `reason` says why.
        models: By name: "urn", "pitman-yor", "yule-simon" and, with labels, "semantic". Each has
            `parameters`, `intervals` and `log_likelihood`, and can `simulate`.
        check, semantic_check: The model checks of the best model and of the semantic urn, where
            they were run.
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
    rows = [row for estimate in rivals for row in _rows(estimate, f"{estimate.name}: ")]
    found = [
        Section(question, _answer(fit, rivals), _comparison(rivals)),
        Section("Parameters", [_version(fit.models["urn"])], TextTable(_PARAMETERS, rows)),
    ]
    if fit.check is not None:
        found.append(check_result.section_of(fit.check, TITLES[fit.best], item, label))
    if isinstance(semantic := fit.models.get("semantic"), SemanticEstimate):
        found.append(_semantics(semantic, item))
    if fit.semantic_check is not None:
        found.append(check_result.section_of(fit.semantic_check, TITLES["semantic"], item, label))
    return [*found, Section(CAVEATS, fit.warnings)]


def warnings_on(
    models: dict[str, Estimate],
    best: str | None,
    check: ModelCheck | None,
    semantic: ModelCheck | None,
) -> list[str]:
    """What must reach anyone who quotes the parameters."""
    if best is None:
        return []
    warnings = []
    if check is None:
        warnings.append(
            "The model check was not run. The intervals hold only if the model is right, and on "
            "real histories they are usually too narrow."
        )
    if failed := [TITLES[one.name] for one in (check, semantic) if one and not one.passed]:
        whose = "their" if failed[1:] else "its"
        warnings.append(
            f"The model check rejects {' and '.join(failed)}. So {whose} parameters summarise the "
            f"history and do not explain it, and {whose} likelihood intervals are too narrow."
        )
    for name, estimate in models.items():
        warnings += [f"In {TITLES[name]}, {doubt}" for doubt in doubts(estimate)]
        warnings += estimate.notes
    return warnings


def _method(fit: Fit) -> str:
    if fit.best is None:
        return f"No model was fitted, because {fit.reason}."
    sentences = [
        "The urn with triggering (both versions, with real-valued parameters), the Pitman–Yor "
        "process and the Yule–Simon model were fitted by exact maximum likelihood to a sequence "
        f"of {count(fit.events, 'event')} with {count(fit.distinct, 'distinct item')}, using "
        f"novelties {fit.provenance['version']}, and compared by BIC. Intervals are 95% "
        "profile-likelihood intervals, and assume that the model holds."
    ]
    if isinstance(semantic := fit.models.get("semantic"), SemanticEstimate):
        near = "the items with the last item's label"
        if semantic.mothers_known:
            near += ", that label's mother and the last item's children"
        sentences.append(
            f"For the semantic urn, η maximises the likelihood of the item chosen at each of "
            f"{count(semantic.repeats, 'repeat')}, with weight 1 for {near}, and η for all others."
        )
        sentences.append(
            "Its ρ, ν and N₀ maximise the likelihood of all events at that η."
            if semantic.parameters["ratio"] is not None or semantic.model is not None
            else "Its ρ comes from the same likelihood."
        )
    if fit.check is not None:
        checked = [TITLES[one.name] for one in (fit.check, fit.semantic_check) if one]
        sentences.append(
            f"D(N), the rank plot, S(k) and f(l) were compared with {fit.check.runs} simulated "
            f"runs of {' and of '.join(checked)} (seed {fit.provenance['seed']}) by their "
            "root-mean-square standardised deviation, with p-values adjusted for the four curves "
            "by the maximum statistic."
        )
    return " ".join(sentences)


def _answer(fit: Fit, rivals: list[Estimate]) -> list[str]:
    best, second = sorted(rivals, key=lambda estimate: estimate.bic or 0.0)[:2]
    lead = (second.bic or 0.0) - (best.bic or 0.0)
    headline = "ratio" if best.name == "urn" else next(iter(best.intervals))
    value = ""
    if best.parameters[headline] is not None:
        value = f", with {symbol(headline)} = {with_interval(best, headline)}"
    sentences = [
        f"Of three models without semantics, {TITLES[best.name]} is best{value}. It leads "
        f"{TITLES[second.name]} by {number(lead, 1)} in BIC"
        + (", which is too little to rule that out." if lead < _CLOSE_CALL else ".")
    ]
    if fit.check is not None:
        sentences.append(
            "It also passes the model check."
            if fit.check.passed
            else "But it fails the model check: this history is not one of its runs."
        )
    if (semantic := fit.models.get("semantic")) is not None:
        verdict = ""
        if fit.semantic_check is not None:
            verdict = f", and {'passes' if fit.semantic_check.passed else 'fails'} the model check"
        proviso = "" if getattr(semantic, "mothers_known", True) else " from labels alone"
        sentences.append(
            f"The semantic urn has η = {with_interval(semantic, 'eta')}{proviso}{verdict}."
        )
    return sentences


def _comparison(rivals: list[Estimate]) -> TextTable:
    lowest = min(estimate.bic or 0.0 for estimate in rivals)
    rows = [
        [one.name, number(one.log_likelihood, 1), number((one.bic or 0.0) - lowest, 1)]
        for one in rivals
    ]
    return TextTable(["model", "log-likelihood", "BIC above the best"], rows)


def _rows(estimate: Estimate, prefix: str = "") -> list[list[str]]:
    return [
        [prefix + symbol(name), *value_and_interval(estimate, name)]
        for name, value in estimate.parameters.items()
        if name in estimate.intervals and (value is not None or name in estimate.boundary)
    ]


def _version(urn: Estimate) -> str:
    if urn.parameters["reinforce_first"]:
        return "The urn is in its first version, in which every draw is reinforced."
    return "The urn is in its second version, in which only repeats are reinforced."


def _semantics(semantic: SemanticEstimate, item: str) -> Section:
    gain = number(max(0.0, semantic.log_likelihood - semantic.log_likelihood_at_one), 1)
    evidence = f"Over {count(semantic.repeats, 'repeat')}, the gain on η = 1 is {gain} nats"
    eta = semantic.parameters["eta"]
    if semantic.p_value > LEVEL:
        sentence = f"Not noticeably. {evidence}, which chance explains."
    elif "eta" in semantic.boundary:
        sentence = f"Yes: no repeat ever goes to an unrelated {item}. {evidence}."
    else:
        factor = number(1 / eta, 0 if eta < 0.05 else 1 if eta < 0.7 else 2)
        sentence = (
            f"Yes: a known {item} that is related to the last one is {factor} times as likely to "
            f"come next as an unrelated one that was seen as often. {evidence}."
        )
    return Section(
        "Do related things follow one another?", [sentence], TextTable(_PARAMETERS, _rows(semantic))
    )
