"""The ways in which the search goes about an equation or an inequality."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import combinations

from sympy import Expr, S, exp, log

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order
from symcalc.calculation import changes, simplify
from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.kernel.infer import Reason, establish
from symcalc.model.context import Missing
from symcalc.model.model import Model
from symcalc.terms import Relation
from theorems import linear
from theorems.lemmas.key import key_lemma
from theorems.rules.cases import by_cases
from theorems.rules.conditioning import tower
from theorems.rules.enlargement import without
from theorems.rules.martingales import dynkin
from theorems.rules.one_sided import right_derivative
from theorems.search import background, earlier, evaluation, strategy
from theorems.search.girsanov import new_drivers, renamed
from theorems.search.last_times import survival_laws
from theorems.search.strategy import EQUATIONS, INEQUALITIES, PATHWISE, STAGES, Stage

MAX_RELATED = 2
MAX_SPLITS = 2

Attempt = Callable[[], Fact]


@dataclass
class Routes:
    """The attempts at a claim without differentials. Refused rules leave notes in `missing`."""

    model: Model
    claim: Relation
    missing: list[Missing]

    def __post_init__(self) -> None:
        self.parts = list(tm.subterms(tm.unfold(self.claim)))
        self.means = [x for x in self.parts if isinstance(x, tm.Expectation)]
        self.fields = tm.ordered({x.field for x in self.means})
        self.has_times = any(isinstance(x, tm.RandomTime) for x in self.parts)
        self.closing = (*EQUATIONS, *(INEQUALITIES if self.claim.op != "=" else ()))

    def attempts(self) -> Iterator[Attempt]:
        """Working out both sides in the usual order comes first."""
        model, claim = self.model, self.claim
        yield partial(self.from_both_ends, model)
        if self.means and self.has_times:
            yield partial(self._midway, (tower,))
            yield partial(self.from_both_ends, model, stages=strategy.WITHOUT_FUBINI)
            compensated = background.with_compensators(model)
            yield partial(establish, compensated, claim, *strategy.BY_A_MARTINGALE, *EQUATIONS)
        for measure in tm.ordered({x.measure for x in self.means} - {tm.P}):
            yield partial(self._under, measure)
        for fact in earlier.related(model, claim)[:MAX_RELATED]:
            yield partial(self.from_both_ends, model, fact)
        with suppress(Refusal):
            if solutions := linear.solutions_in(model, claim):
                yield partial(self.from_both_ends, model, *solutions)
        if self.means and (laws := list(survival_laws(model, S.Infinity))):
            yield partial(establish, model, claim, *PATHWISE, *EQUATIONS, *laws)
        if self.means:
            yield partial(establish, model, claim, *strategy.BY_A_MARTINGALE, *EQUATIONS)
            yield from (partial(self._by_stage, model, x) for x in strategy.towers(self.fields))

    def detours(self) -> Iterator[Attempt]:
        """The rarer routes. A typed line may take one step that the usual order leads away from."""
        model, claim = self.model, self.claim
        if self.means:
            yield partial(self._midway, (dynkin,))
        if self.has_times:
            model = background.with_compensators(model)
        for stage in strategy.single_steps(self.fields) if self.means else ():
            yield partial(self._by_stage, model, stage)
        if self.has_times:
            yield partial(self.from_both_ends, model, stages=STAGES)
        for stage in strategy.ESTIMATES if self.means and claim.op in ("<=", ">=") else ():
            yield partial(establish, model, claim, *stage)
        yield from earlier.attempts(model, claim)
        if facts := list(earlier.at_other_times(model, claim)):
            yield partial(self.from_both_ends, model, *facts)
        if paths := list(earlier.at_all_times(model, claim)):
            yield partial(self.from_both_ends, model, *paths)
        yield from self._in_another_form()
        for a, b in self._unordered()[:MAX_SPLITS]:
            yield partial(self._by_cases, a, b)

    def _by_stage(self, model: Model, stage: Stage) -> Fact:
        if not any(changes(model, side, *stage) for side in (self.claim.left, self.claim.right)):
            raise Refusal()
        return establish(model, self.claim, *stage, *self.closing)

    def _in_another_form(self) -> Iterator[Attempt]:
        within = self.claim.args[::2] if self.means else self.parts
        if self.claim.op == "=" and any(isinstance(x, exp) for x in within):
            yield self._in_logarithms
        if any(map(_needs_working_out, self.parts)):
            yield partial(self._under_derivatives, around=True)
            yield partial(self._under_derivatives, around=False)
        if self.has_times and self.means:
            yield self._by_key_lemma

    def from_both_ends(self, model: Model, *facts: Fact, stages: Sequence[Stage] = ()) -> Fact:
        """Work out the left side, then the right, until the two meet."""
        sides: list[list[Fact]] = [[], []]
        ends, op = [self.claim.left, self.claim.right], self.claim.op

        def meet(*rules: Reason) -> Fact:
            middle = establish(model, Relation(ends[0], op, ends[1]), *rules, *facts)
            return infer.chain(model, *sides[0], middle, *map(infer.mirror, reversed(sides[1])))

        for k, side in enumerate(sides):
            if op != "=" and self.means:
                with suppress(Refusal):
                    return meet(*INEQUALITIES)
            for line in evaluation.lines(model, ends[k], self.missing, *facts, stages=stages):
                side.append(line)
                ends[k] = line.right
                with suppress(Refusal):
                    return meet()
        for stage in strategy.ESTIMATES if op in ("<=", ">=") else ():
            with suppress(Refusal):
                return meet(*stage)
        return meet(*self.closing)

    def _midway(self, stage: Stage) -> Fact:
        """One rule may join two lines that the calculations of the two sides have gone past."""
        model, op, ctx = self.model, self.claim.op, infer.context(self.model)
        sides = [(x, list(evaluation.lines(model, x, []))) for x in self.claim.args[::2]]
        left, right = ([start, *(line.right for line in lines)] for start, lines in sides)

        def form(value: Expr) -> Expr:
            return ctx.traced(lambda: nf.normal(ctx.using(stage), tm.unfold(value)))[0]

        places = {form(value): i for i, value in reversed(list(enumerate(left)))}
        for j, value in enumerate(right):
            if (i := places.get(form(value))) is not None:
                middle = establish(model, Relation(left[i], op, value), *stage)
                back = map(infer.mirror, reversed(sides[1][1][:j]))
                return infer.chain(model, *sides[0][1][:i], middle, *back)
        raise Refusal()

    def _under(self, measure: tm.Measure) -> Fact:
        """Stay under a measure, with the drivers that Girsanov's theorem gives it."""
        model, drivers = self.model.assuming(), dict(new_drivers(self.model, measure))
        model.know(*drivers.values())
        with suppress(Refusal):
            return establish(model, self.claim, *strategy.BY_A_MARTINGALE, *EQUATIONS)
        with suppress(Refusal):
            scratch, claim, images = renamed(self.model, self.claim, drivers)
            routes = Routes(scratch, claim, [])
            general = routes.from_both_ends(scratch, stages=strategy.WITHOUT_BAYES)
            instance = infer.instantiate(model, general, images)
            return earlier.from_facts(model, self.claim, [instance])
        return self.from_both_ends(model, stages=strategy.WITHOUT_BAYES)

    def _in_logarithms(self) -> Fact:
        model, sides = self.model, (self.claim.left, self.claim.right)
        for side in sides:
            establish(model, Relation(side, ">", 0))
        logarithms = establish(model, tm.equal(*map(log, sides)), *PATHWISE, *EQUATIONS)
        return earlier.from_facts(model, self.claim, [infer.apply_to_sides(model, logarithms, exp)])

    def _by_key_lemma(self) -> Fact:
        """A variable that an enlargement knows is its own conditional mean, before default too."""
        facts = []
        for stated in self.model.stated(tm.Measurable):
            filtration, now = stated.field.args
            for time in getattr(filtration, "times", ()) if stated.variable in self.parts else ():
                names = {
                    "F": without(filtration, time),
                    "tau": time,
                    "Y": stated.variable,
                    "t": now,
                }
                facts.append(key_lemma.at(self.model, "before default", **names))
        if not facts:
            raise Refusal()
        return earlier.from_facts(self.model, self.claim, facts, *self.closing)

    def _under_derivatives(self, around: bool) -> Fact:
        """Work out what is differentiated, `around` a positive point or from any point on."""
        rules = []
        for node in (x for x in self.parts if _needs_working_out(x)):
            if tm.free(node) <= tm.free(self.claim):
                start = node.point / 2 if around else node.point
                if around:
                    order.require(infer.context(self.model), Relation(start, "<", node.point))
                later = self.model.assuming()
                x = later.constant(earlier.unused(later, "x"))
                later.assume(Relation(start, "<=", x))
                fact = evaluation.evaluate(later, node.open(x)[1])
                rules.append(right_derivative(fact, x, start if around else None))
        first, last = (simplify(self.model, side, *rules) for side in self.claim.args[::2])
        rest = Routes(self.model, Relation(first.right, self.claim.op, last.right), self.missing)
        return infer.chain(self.model, first, rest.from_both_ends(self.model), infer.mirror(last))

    def _unordered(self) -> list[tuple[Expr, Expr]]:
        """Times whose order is open, and times that may be 0 where a variable is conditioned on."""
        if not self.means:
            return []
        ctx, free = infer.context(self.model), tm.free(tm.unfold(self.claim))
        times = [x for x in self.model.time_symbols if x in free]

        def is_known(a: Expr, op: str, b: Expr) -> bool:
            return ctx.traced(lambda: order.holds(ctx, Relation(a, op, b)))[0]

        pairs = [
            x
            for x in combinations(times, 2)
            if not any(is_known(x[0], op, x[1]) for op in ("<=", ">="))
        ]
        given = (y for x in self.means for y in getattr(x.field.filtration, "variables", ()))
        seen = {x for variable in given for x in tm.free(variable)}
        return pairs + [(S.Zero, x) for x in times if x in seen and not is_known(S.Zero, "<", x)]

    def _by_cases(self, a: Expr, b: Expr) -> Fact:
        facts, ctx = [], infer.context(self.model)
        for case in (Relation(a, op, b) for op in ("<", "=", ">")):
            if not ctx.traced(partial(order.holds, ctx, case.negated))[0]:
                model = self.model.assuming(case)
                facts.append(Routes(model, self.claim, self.missing).from_both_ends(model))
        return establish(self.model, self.claim, by_cases(a, b, *facts))


def _needs_working_out(node: Expr) -> bool:
    """Whether it is the derivative of a mean or of a Stieltjes integral."""
    return isinstance(node, tm.Derivative) and any(
        isinstance(x, tm.Expectation) or (isinstance(x, tm.Integral) and not x.is_lebesgue)
        for x in tm.subterms(node)
    )
