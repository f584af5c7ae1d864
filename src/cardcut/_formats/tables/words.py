"""What the names of columns say about their content."""

import re
from functools import lru_cache

_WEIGHTS = "weight weights gewicht poids peso value w wt strength count score"
WEIGHTS = _WEIGHTS.split()  # in the order of preference

# Names of two ends, tail first. The loose ones are as often times, places or other attributes.
_SOURCES = "source src from send sender quelle von origin orig origen origine fuente init"
_TARGETS = (
    "target tgt trg dst dest destination to receive receiver recipient ziel nach destino cible term"
)
_PAIRS = (
    "u:v i:j tail:head subject:object ego:alter parent:child row:col row:column bait:prey "
    "home:away winner:loser employee:manager follower:followee caller:callee exporter:importer"
)
_LOOSE_PAIRS = "start:end x:y a:b left:right first:second in:out pre:post citing:cited"
_MEASURES = (
    "amount capacity corr correlation cost dist distance duration flow freq frequency length n "
    "probability rating sign similarity total volume"
)
_CIRCUMSTANCES = "date datetime day hour key month step t time timestamp ts week year"
_ATTRIBUTES = (
    "age category class color colour gender interaction kind label predicate relation type"
)
_ACTORS = "actor author customer member person student user"
_THINGS = "article book club course event film group item movie paper product song tag"
_OTHER_KINDS = (  # each is a kind of its own, like the things
    "business company compound disease doc document drug firm gene host order patient place "
    "plant pollinator project recipe site skill species term track venue word"
)
_NEIGHBOURS = "alter choice contact friend nbr neighbor neighbour nn nomination partner"
_VERTICES = (
    "airport boss character city col column country employee exporter field followee follower "
    "friend gene id importer manager name neighbor neighbour node protein station team vertex word"
)


@lru_cache(maxsize=256)
def words(name: str) -> tuple[str, ...]:
    """`FromNodeId`, `from_node_id` and `:FROM node ID` all have the same three words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return tuple(re.findall(r"\d+|[^\W\d_]+", spaced.lower()))


def _stem(name: str) -> str:
    return re.sub(r"node|vertex|name|id$", "", "".join(words(name)))


def _among(word: str, *vocabularies: str) -> bool:
    return any(word in vocabulary.split() for vocabulary in vocabularies)


def are_ends(tail: str, head: str) -> bool:
    """Like `Source` and `Target`, or `from_id` and `to_id`."""
    return _among(_stem(tail), _SOURCES) and _among(_stem(head), _TARGETS)


def are_paired(tail: str, head: str) -> bool:
    """Like `u` and `v`, `gene1` and `gene2`, or `start_station` and `end_station`."""
    if _among(f"{_stem(tail)}:{_stem(head)}", _PAIRS):
        return True
    first, second = words(tail), words(head)
    if len(first) != len(second) or len(first) < 2 or is_automatic(tail) or "(" in tail:
        return False
    differing = [pair for pair in zip(first, second, strict=True) if pair[0] != pair[1]]
    if len(differing) != 1 or all(map(str.isdigit, first)):
        return False
    pair = differing[0]
    return are_ends(*pair) or _among(":".join(pair), _PAIRS, _LOOSE_PAIRS, "0:1 1:2")


def are_loosely_paired(tail: str, head: str) -> bool:
    return _among(f"{_stem(tail)}:{_stem(head)}", _LOOSE_PAIRS)


def are_two_kinds(tail: str, head: str) -> bool:
    """Like `user_id` and `movie_id`."""
    stems = {_stem(tail), _stem(head)}
    things = [stem for stem in stems if _among(stem, _THINGS, _OTHER_KINDS)]
    return len(things) == 2 or (bool(things) and any(_among(stem, _ACTORS) for stem in stems))


def are_series(names: list[str]) -> bool:
    """Like `friend 1`, `friend 2`, `friend 3`. Two names make a series only of neighbours."""
    stems = {tuple(word for word in words(name) if not word.isdigit()) for name in names}
    if len(stems) != 1 or len(names) < 2 or any(map(is_automatic, names)):
        return False
    return len(names) > 2 or any(_among(word, _NEIGHBOURS) for word in stems.pop())


def is_automatic(name: str) -> bool:
    """A name that R, pandas, Polars, Spark or Excel gives to a column that has none."""
    return re.fullmatch(r"([VX]|Var|_c|[Cc]olumn[_ ]?|\.\.\.)?\d+", name) is not None


def is_row_id(name: str) -> bool:
    known = r"(unnamed|level)\d+|(edge|link|row|record|interaction)?(id|index|idx|no|nr|number|)"
    return re.fullmatch(known + "|edge|rownames?", "".join(words(name))) is not None


def is_measure(name: str) -> bool:
    return any(_among(word, _WEIGHTS, _MEASURES) for word in words(name)[-1:])


def is_circumstance(name: str) -> bool:
    """A time or a key: a number that is neither an end nor a weight."""
    return any(_among(word, _CIRCUMSTANCES) for word in words(name)[-1:])


@lru_cache(maxsize=256)
def is_attribute(name: str) -> bool:
    return is_measure(name) or is_circumstance(name) or _among("".join(words(name)), _ATTRIBUTES)


def is_usual(name: str) -> bool:
    """Whether headers often have this name."""
    known = (_SOURCES, _TARGETS, _ACTORS, _THINGS, _VERTICES)
    return is_automatic(name) or is_attribute(name) or any(_among(w, *known) for w in words(name))


def is_total(name: str) -> bool:
    return name.casefold() in ("total", "totals", "grand total", "all", "sum", "summe", "gesamt")
