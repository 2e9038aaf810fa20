"""Small changes of a conclusion, of the kinds that misprints are."""

from sympy import Add, Mul

from symcalc import terms as tm


def _first(value, kind, change):
    """The term with its first node of a kind changed, or None if there is no such node."""
    done = []

    def visit(node):
        if not done and isinstance(node, kind) and (new := change(node)) is not None:
            done.append(node)
            return new
        if done or not node.args or isinstance(node, tm.Filtration | tm.Field):
            return node
        return tm.map_parts(node, visit)

    result = visit(value)
    return result if done else None


def _scaled(value, factor):
    """The last term of the outermost sum, or the whole if it is no sum, times a factor."""
    *others, last = Add.make_args(value)
    return Add(*others, factor * last) if value != 0 else tm.term(factor)


def _changed(value):
    yield "sign", _scaled(value, -1)
    yield "factor", _scaled(value, 2)
    yield "indicator", _first(value, Mul, _without_indicator)
    yield "left limit", _first(value, tm.Left, lambda left: left.process(left.time))


def _without_indicator(product):
    flag = next((x for x in product.args if isinstance(x, tm.Indicator)), None)
    return None if flag is None else product / flag


def perturbed(statement):
    """Pairs of a kind of change and the changed statement."""
    if isinstance(statement, tm.ForAll):
        u, body = statement.open()
        for kind, wrong in perturbed(body):
            yield kind, tm.ForAll(u, wrong, *statement.outside)
    elif isinstance(statement, tm.Relation) and statement.op == "=":
        if tm.contains(statement, tm.Differential) and statement.right == 0:
            return
        for kind, right in _changed(tm.unfold(statement.right)):
            if right is not None:
                yield kind, tm.equal(statement.left, right)
    elif isinstance(statement, tm.Relation):
        yield "direction", statement.negated
    elif isinstance(statement, tm.Has) and (
        "martingale" in statement.property or statement.property == "brownian"
    ):
        u = tm.fresh()
        value = tm.unfold(statement.process(u))
        drift = -u if statement.property == "submartingale" else u
        for kind, wrong in (("drift", value + drift), *_changed(value)):
            if wrong is not None:
                yield kind, tm.Has(tm.Path(u, wrong), *statement.args[1:])
    elif isinstance(statement, tm.Has) and statement.property in (
        "increasing",
        "decreasing",
        "positive",
    ):
        yield "sign", tm.Has(lambda u: -statement.process(u), *statement.args[1:])
