"""Finds or creates the compounds of a file's datasets, each once."""

from collections.abc import Sequence
from contextlib import nullcontext

from sqlalchemy.orm import Session

from app.errors import Notice
from app.formats.documents.compounds import ComponentIn
from app.formats.names import name_key
from app.formats.records import DatasetRecord
from app.services.compound_identity import (
    as_component,
    complete,
    create,
    describe,
    identify,
    stored_in_full,
)
from app.services.library.identities import same_formula
from app.services.naming import Pair, pair_of
from app.store import bulk
from app.store.tables import Compound


class Components:
    """A reader hands over one object for all mentions of a compound, so they are told by that."""

    def __init__(self, session: Session, records: Sequence[DatasetRecord]) -> None:
        self._session = session
        described = {
            id(item): item
            for record in records
            for item in record.components
            if isinstance(item, ComponentIn)
        }
        stored = stored_in_full(session, list(described.values()))
        self._found = {key: item for key, item in zip(described, stored, strict=True) if item}

    def pair(self, record: DatasetRecord, warnings: list[Notice]) -> Pair:
        """If it is refused, no compound that it alone names is left behind."""
        lacking = {id(item): item for item in record.components if id(item) not in self._found}
        may_fail = len(lacking) == 2 and not all(map(_is_fully_described, lacking.values()))
        with self._session.begin_nested() if may_fail else nullcontext():
            found = {key: self._ensure(item, warnings) for key, item in lacking.items()}
            pair = pair_of([found.get(id(c)) or self._found[id(c)] for c in record.components])
        self._found |= found
        return pair

    def _ensure(self, given: str | int | ComponentIn, warnings: list[Notice]) -> Compound:
        fields = as_component(self._by_alias(given))
        said = describe(fields)
        compound, identity = identify(self._session, fields, said)
        if compound is None:
            return create(self._session, fields, said, identity, warnings)
        # A file's molar mass would move the mole fractions of other people's points.
        complete(self._session, compound, fields, said, warnings, takes_mass=False)
        stated = said.formula
        if stated and compound.formula and not same_formula(stated, compound.formula):
            message = (
                f"The file writes {compound.name} as {stated}, but it is stored as "
                f"{compound.formula}, whose molar mass is used. Check its mole fractions."
            )
            warnings.append(Notice("formula_differs", message))
        return compound

    def _by_alias(self, given: str | int | ComponentIn) -> str | int | ComponentIn:
        """Lacking identifiers, it is the one stored compound of its formula that shares a name."""
        if not isinstance(given, ComponentIn) or given.id or given.inchikey or given.cas:
            return given
        if not (given.formula and given.name and given.aliases):
            return given
        holders = bulk.name_holders(self._session, map(name_key, [given.name, *given.aliases]))
        namesakes = [self._session.get_one(Compound, i) for i in set(holders.values())]
        alike = [
            item for item in namesakes if item.formula and same_formula(item.formula, given.formula)
        ]
        if len(alike) != 1 or name_key(given.name) in holders:
            return given
        return given.model_copy(update={"id": alike[0].id, "aliases": [given.name, *given.aliases]})


def _is_fully_described(component: str | int | ComponentIn) -> bool:
    return isinstance(component, ComponentIn) and bool(component.inchikey and component.formula)
