"""Displays as people type them are cut into the right steps."""

# Tables of LaTeX read best with each case on one line.
# ruff: noqa: E501

import pytest

from symcalc import terms as tm
from tests.reader.papers import OFFSET, declare, formula, names, steps

m = names()


def claims(found):
    return [step.claim if step.unread is None else None for step in found]


STYLES = [
    (r"$$a=b$$ text $x$$y$ \(c = b\) $$ b \geq c. $$", "a=b ;; b\\ge c"),
    (r"\begin{displaymath} a = b = c, \end{displaymath}", "a=b ;; b=c"),
    (r"\begin{eqnarray*} a & = & b \\ & & {} + x \\ & \leq & c \end{eqnarray*}", r"a=b+x ;; b+x\le c"),
    (r"\begin{eqnarray} \lefteqn{a + x} \nonumber\\ &=& b \\ && -\, c \end{eqnarray}", "a+x=b-c"),
    (r"\begin{eqnarray} \lefteqn{a =} \\ && b - c \end{eqnarray}", "a=b-c"),
    (r"\begin{align} a &= b \\ x &= c \\ -x &= a \end{align}", "a=b ;; x=c ;; -x=a"),
    (r"\begin{align} a &= b & x &= c \\ r &= a & -x &= b \end{align}", "a=b ;; x=c ;; r=a ;; -x=b"),
    (r"\begin{align} a ={}& b \\ & - x \\ ={}& c \end{align}", "a=b-x ;; b-x=c"),
    (r"\begin{align*} & a + x \\ & \quad = b \\ & \quad = c \end{align*}", "a+x=b ;; b=c"),
    (r"\begin{align*} & a \\ & \quad = b \\ & \qquad - x \\ & \quad = c \end{align*}", "a=b-x ;; b-x=c"),
    (r"\usepackage{physics} \[ \dd{X_t} = \abs{a}\qty(b + c)\dd t \]", "dX_t=|a|(b+c)dt"),
    (r"\begin{align} a &= b = \\ &= c + \\ &+ x \end{align}", "a=b ;; b=c+x"),
    (r"\begin{align} a &= b \\ &\quad - x = c \end{align}", "a=b-x ;; b-x=c"),
    (r"\begin{align} a &= b \times \\[1ex] & \qquad x \\ \end{align}", "a=bx"),
    (r"\begin{align} a &= b\left(x + \right. \\ &\quad\left. c\right) \end{align}", "a=b(x+c)"),
    (r"\begin{align} a &= b\Big[x \notag\\ &\hspace{2cm} - c\Big] \end{align}", "a=b(x-c)"),
    (r"\begin{align} a &= b \\ \intertext{and, as $x=1$,} &= c \end{align}", "a=b ;; b=c"),
    (r"\begin{align} a &= b && \text{by It\^o} \\ &= c && \text{(Fubini)} \end{align}", "a=b ;; b=c"),
    (r"\begin{align} a &= b && \text{tower property} \\ &= c \tag{$*$} \end{align}", "a=b ;; b=c"),
    (r"\begin{align} a &= b \quad\text{since } x>0 \\ &= c \qquad \eqref{e} \end{align}", "a=b ;; b=c"),
    (r"\begin{alignat}{2} a &= b, &\qquad x &= c. \end{alignat}", "a=b ;; x=c"),
    (r"\begin{gather} a = b \\ x = c, \\ -r = a \end{gather}", "a=b ;; x=c ;; -r=a"),
    (r"\begin{multline} a + x \\ - r = b \\ \times c \end{multline}", "a+x-r=bc"),
    (r"\begin{equation}\begin{split} a &= b \\ &< c \end{split}\end{equation}", "a=b ;; b<c"),
    (r"\[\begin{aligned}[t] a &= b \\ x &= c \end{aligned}\]", "a=b ;; x=c"),
    (r"\[\begin{array}{rcl} a &=& b \\ &=& c \end{array}\]", "a=b ;; b=c"),
    (r"\[\left\{\begin{aligned} a &= b, \\ x &= c. \end{aligned}\right.\]", "a=b ;; x=c"),
    (r"\[\begin{cases} dX_t = a\,dt \\ X_0 = x \end{cases}\]", "dX_t=a dt ;; X_0=x"),
    (r"\begin{subequations}\begin{align} a &= b \end{align}\end{subequations}", "a=b"),
    (r"\begin{IEEEeqnarray}{rCl} a & = & b \end{IEEEeqnarray}", "a=b"),
    (r"\[ a = b, \quad x = c \qquad r = a \quad\text{and}\quad b = x; \]", "a=b ;; x=c ;; r=a ;; b=x"),
    (r"\[ a \overset{(3)}{=} b \stackrel{\text{Ito}}{\le} c \]", r"a=b ;; b\le c"),
    (r"\[ \boxed{a = \underbrace{b + x}_{=:y} + \textcolor{red}{c}} \qedhere \]", "a=b+x+c"),
    (r"\[ X_t = Y_t \quad \mathbb P\text{-a.s.} \]", "X_t=Y_t"),
    (r"\[ X_t = Y_t \quad \mbox{a.s.}, \]\[ X_t = a, \quad a.s. \]", "X_t=Y_t ;; X_t=a"),
    (r"\[ X_t = Y_t, \quad 0 \le t \le T. \]", r"X_t=Y_t ;; 0\le t ;; t\le T"),
    (r"\[ X_t = Y_t, \qquad t \in [0,T]. \]", "X_t=Y_t"),
    (r"\[ X_t = Y_t \quad \forall t \ge 0 \]\[ X_t = a \text{ for all $t \geq 0$.} \]", "X_t=Y_t ;; X_t=a"),
    (r"\[ \forall t \le T,\quad X_t = Y_t \]\[ X_t = a \qquad (t \ge 0) \]", "X_t=Y_t ;; X_t=a"),
    (r"\[ L_t := X_t \]\[ a = b, \quad\text{where } d_1 = x \]", "L_t=X_t ;; a=b ;; d_1=x"),
    ("\\[ a ≤ b ≠ c ≥ θ \\]", r"a\le b ;; b\ne c ;; c\ge\theta"),
    ("\\[ a = b % = x\n + c \\]", "a=b+c"),
]  # fmt: skip


@pytest.mark.parametrize(("body", "expected"), STYLES)
def test_a_layout_gives_its_steps(body, expected):
    found = steps(body)
    assert [step.unread for step in found if step.unread] == []
    assert claims(found) == [formula(text) for text in expected.split(";;")]


@pytest.mark.parametrize(
    "body",
    [
        r"\[ a \approx b \]",
        r"\[ X_t \overset{d}{=} Y_t \]",
        r"\[ X_t \stackrel{\mathrm{law}}{=} Y_t \]",
        r"\[ X_t = Y_t \quad\text{in law} \]",
        r"\[ X_t = Y_t \quad\text{(in distribution)} \]",
        r"\[ X_t = Y_t \quad \mathbb Q\text{-a.s.} \]",
        r"\[ a = b \Rightarrow x = c \]",
        r"\[ a = b \text{ implies } x = c \]",
        r"\[ a = b \quad\text{or}\quad a = c \]",
        r"\[ a = b \text{ if and only if } x = c \]",
        r"\[ X_t := Y_t \]",
        r"\[ a = b \quad\text{where } b = c \]",
        r"\[ a = 0,5 \]",
        r"\[ a = b \qquad (1) \]",
        r"\[ a = b + \dots \]",
        r"\[ a = b + \text{a martingale} \]",
        r"\[ a = b \text{ (martingale)} + c \]",
        r"\[ \sqrt{x^2} = x, \quad x \ge 0 \]",
        r"\[ X_t = Y_t, \quad t < T \]",
        r"\[ a = b \text{ for } t > T \]",
        r"\[ a = b \text{ for some } b \]",
        r"\[ a = (b \]",
        r"\[ a = \]",
        r"\begin{gather} a = b \\ c \end{gather}",
        r"\begin{align} & a = b \\ & -c = x \end{align}",
    ],
)
def test_nothing_is_claimed_where_a_piece_would_be_lost_or_guessed(body):
    found = steps(body)
    assert found
    assert all(step.claim is None and step.unread for step in found)


def test_an_unread_member_spoils_only_the_steps_beside_it():
    found = steps("\\[ a = b = \n  x + \\gamma_t = c = r \\] \\[ a = ( \\] \\[ a = x \\]")
    assert claims(found) == [formula("a=b"), None, None, formula("c=r"), None, formula("a=x")]
    unread = found[1].unread
    assert (unread.line, unread.column) == (OFFSET + 2, 7)
    assert unread.suggestion == r"process \gamma"


def test_a_step_has_the_label_of_the_rows_of_its_right_member():
    found = steps(
        r"""\begin{align} a &= b \label{one} \\ &= c \\ &= x \nonumber \\ &+ r \label{eq:two_2}
        \end{align}
        \begin{align} a &= b \nonumber \\ &= c \label{only} \end{align}
        \begin{equation}\label{all}\begin{split} a &= b \\ &= c \end{split}\end{equation}
        \begin{align} a &= (b \label{x} \\ &= c \label{y} \end{align}"""
    )
    labels = ["one", None, "eq:two_2", "only", "only", "all", "all", "x", "y"]
    assert [step.label for step in found] == labels


def test_a_condition_holds_for_its_own_step_only():
    first, second, third = steps(
        r"\[ |x| = x \text{ if } x \ge 0, \quad |x| = -x \text{ if } x < 0 \] \[ |x| = x \]"
    )
    rest = len(third.model.hypotheses)
    assert first.model.hypotheses[rest:] == (formula(r"x \ge 0"),)
    assert second.model.hypotheses[rest:] == (formula("x < 0"),)


def test_a_quantifier_may_bring_its_own_variable():
    (step,) = steps(r"\[ e^y \ge 1 + y \qquad \forall y \in \mathbb R \]")
    assert tm.free(step.claim) == {step.model.names["y"]}


def test_a_claim_on_an_event_is_multiplied_by_its_indicator():
    (step,) = steps(r"\[ X_t = Y_t \quad\text{on } \{\tau > t\} \]")
    assert step.claim == formula(r"1_{\tau>t} X_t = 1_{\tau>t} Y_t")


def test_declarations_hold_from_their_line_on_even_between_rows():
    first, second = steps("\\begin{align} a &= b \\\\\n% symcalc: assume b = c\n &= c \\end{align}")
    assert second.model.hypotheses == (*first.model.hypotheses, formula("b = c"))


def test_skip_passes_over_one_display():
    body = declare("skip") + "\\[ ? = ( \\] \\[ a = b \\] \\[ % symcalc: skip\n a = c \\]"
    assert claims(steps(body)) == [formula("a=b")]


@pytest.mark.parametrize(
    ("body", "nonzero"),
    [
        (r"\[ \frac{x}{x} = 1 \]", ["x"]),
        (r"\[ a^{-1} a = (b - c)/(b - c) \]", ["a", "b - c"]),
        (r"\[ \int_0^t \frac{du}{a X_u} = \frac{1}{\sqrt2} \]", ["a"]),
        (r"\[ e^{\ln x} = (\sqrt{a})^2 \]", ["1_{x>0}", r"1_{a \ge 0}"]),
        (r"\[ d\ln S_t = \sqrt{X_t}\,dt \]", []),
        (declare("define h(y) = y/y") + r"\[ h(a) = 1 \]", ["a"]),
        (r"\[ \mathbb E[U \mid \tau > t] = a \]", [r"\mathbb P(\tau > t)"]),
    ],
)
def test_what_sympy_cancels_is_kept(body, nonzero):
    (step,) = steps(body)
    assert step.nonzero == tuple(map(formula, nonzero))


def test_a_step_keeps_its_two_members_as_text_without_macros():
    (step,) = steps(r"\def\half{\tfrac12}\[ a=\half\left(-b+x\right). \]")
    assert step.source_text == r"a = \frac{1}{2}(-b + x)"


def test_the_domain_of_an_evaluated_formula_is_that_at_its_point():
    (step,) = steps(r"\[ \left. e^{\ln y} \right|_{y = a} = a \]")
    assert step.nonzero == (tm.indicator(m.a > 0),)
    (step,) = steps(r"\[ \left. \frac{d}{dy}(\ln y) \right|_{y = a} = 1/K \]")
    assert step.nonzero == (m.K,)


def test_a_claim_may_start_with_a_covariation_of_means():
    (step,) = steps(r"% symcalc: claim [\mathbb{E}[U \mid \mathcal{F}_t], Y]_T = 0")
    assert (step.label, step.unread) == (None, None)
