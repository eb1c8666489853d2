"""Exact lookups of a compound's identity. The library's own search guesses, and is never used."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from app.errors import InvalidInputError
from app.formats.names import name_key
from app.science.arrays import tidy
from app.services.library import LIBRARY_LOCK, formulas, long_list

_SEARCH_METHODS = {"name": "search_name", "cas": "search_CAS", "inchikey": "search_InChI_key"}
_SHORT_NAMES = ("neon", "urea")
_LONGEST_ABBREVIATION = 6
_LOCANT = re.compile(r"(?:[0-9,]+|[omp]|cis|trans)-")
_COMMON_LOCANTS = ("1", "2", "3", "4", "1,1", "1,2", "1,3", "1,4", "1,1,1", "1,1,2", "o", "m", "p")


@dataclass(frozen=True)
class Identity:
    name: str
    cas: str
    inchikey: str | None
    formula: str
    molar_mass: float


def by_cas(cas: str) -> Identity | None:
    found = _search("cas", cas)
    return found if found and found.cas == cas else None


def by_inchikey(inchikey: str) -> Identity | None:
    return _search("inchikey", inchikey)


def by_name(name: str) -> Identity | None:
    """Raises where the library's answer would be a guess: abbreviations, formulas, isomers."""
    key = name_key(name)
    is_one_word = re.fullmatch(r"[a-z0-9.()\[\]]*", key) is not None
    has_digit = any(character.isdigit() for character in key)
    if key not in _SHORT_NAMES and (len(key) <= 4 or (is_one_word and has_digit)):
        raise _ambiguous(name, "is an abbreviation or a formula")
    found = _search("name", key)
    if found is None:
        return None
    listed_as = name_key(found.name)
    if _LOCANT.fullmatch(listed_as.removesuffix(key)) and len(isomers := _isomers(key, found)) > 1:
        raise _ambiguous(name, f"may be {' or '.join(isomers)}")
    if is_one_word and len(key) <= _LONGEST_ABBREVIATION and not listed_as.endswith(key):
        raise _ambiguous(name, "is an abbreviation or a trade name")
    if key == "ether":
        raise _ambiguous(name, "names a class of compounds")
    return found


def elements_of(formula: str) -> dict[str, float]:
    """The count of each element. Deuterium, fractional counts and hydrates are understood."""
    from chemicals.elements import molecular_weight, nested_formula_parser

    try:
        counts = dict(nested_formula_parser(formulas.bracketed(formula)))
        if not molecular_weight(counts) > 0:
            raise ValueError(formula)
    except (ValueError, KeyError, IndexError, TypeError):
        raise InvalidInputError(
            "invalid_formula",
            f"'{formula}' is not a molecular formula. Write it like C8H15BF4N2 or CuSO4·5H2O.",
        ) from None
    return counts


@lru_cache(maxsize=4096)
def molar_mass_of(formula: str) -> float:
    from chemicals.elements import molecular_weight

    return tidy(molecular_weight(elements_of(formula)) / 1000)


def same_formula(one: str, other: str) -> bool:
    return one == other or elements_of(one) == elements_of(other)


def _isomers(key: str, found: Identity) -> list[str]:
    names = {found.cas: found.name}
    for locant in _COMMON_LOCANTS:
        other = _search("name", f"{locant}-{key}")
        if other and other.formula == found.formula:
            names.setdefault(other.cas, f"{locant}-{key}")
    return list(names.values())


def _ambiguous(name: str, cause: str) -> InvalidInputError:
    return InvalidInputError(
        "ambiguous_compound",
        f"'{name}' {cause}: which compound is meant? Give its full name or CAS number, or "
        "declare this spelling in the compound's `aliases`.",
    )


@lru_cache(maxsize=1024)
def _search(field: long_list.Field, key: str) -> Identity | None:
    """The short lists first: they are the curated ones, and override the long one."""
    with LIBRARY_LOCK:
        listed = getattr(_short_lists(), _SEARCH_METHODS[field])(key)
    entry = (
        long_list.Entry(
            listed.common_name, listed.CASs, listed.InChI_key, listed.formula, listed.MW
        )
        if listed
        else long_list.search(field, key)
    )
    if not entry or not formulas.PLAIN.fullmatch(entry.formula):  # the library also lists bare ions
        return None
    molar_mass = tidy(entry.grams_per_mole / 1000)
    return Identity(entry.name, entry.cas, entry.inchikey or None, entry.formula, molar_mass)


@cache
def _short_lists() -> Any:
    from chemicals.identifiers import ChemicalMetadataDB

    return ChemicalMetadataDB(main_db=None)
