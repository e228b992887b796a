"""A set of solutions, as a table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from wemi.engines.sparql.algebra import Var
from wemi.engines.sql.database import Database
from wemi.errors import UnsupportedError


def column(variable: Var) -> str:
    """SPARQL's names are case-sensitive and may be in any script; SQL's are neither."""
    return f"v_{variable.name.encode().hex()}"


@dataclass(frozen=True)
class Relation:
    """Distinct rows of term ids. Beside the variables there is a column `one`, so there is always some."""

    table: str
    variables: frozenset[Var]
    #: Those of the variables that may be NULL.
    unsure: frozenset[Var] = frozenset()
    empty: bool = False

    def value(self, variable: Var, alias: str = "r") -> str:
        return f"{alias}.{column(variable)}" if variable in self.variables else "CAST(NULL AS BIGINT)"

    def values(self, kept: Iterable[Var], alias: str = "r") -> dict[Var, str]:
        return {variable: self.value(variable, alias) for variable in self.variables.intersection(kept)}

    def shared(self, variables: Iterable[Var]) -> frozenset[Var]:
        """Those of the variables that a join with this relation must compare."""
        common = self.variables.intersection(variables)
        if unsure := common & self.unsure:
            raise UnsupportedError(f"SPARQL: a pattern on ?{min(unsure).name}, which may be unbound")
        return common


def selected(values: Mapping[Var, str]) -> str:
    """A select list for a relation."""
    return ", ".join(["1 AS one", *(f"{values[each]} AS {column(each)}" for each in sorted(values))])


def equal_on(variables: Iterable[Var], left: str, right: str) -> str:
    return " AND ".join(
        f"{left}.{name} = {right}.{name}" for name in ["one", *sorted(map(column, variables))]
    )


def relation(db: Database, values: Mapping[Var, str], source: str, unsure: Iterable[Var] = ()) -> Relation:
    """The relation that gives each variable the value of an expression over `FROM source`."""
    table = db.table(f"SELECT DISTINCT {selected(values)} FROM {source}", "solutions")
    variables = frozenset(values)
    return Relation(table, variables, variables.intersection(unsure), empty=not db.count(table))
