import pytest
from pytest import approx

from app.errors import InvalidInputError
from app.services.library.identities import elements_of, molar_mass_of
from tests.support import ok, refused


@pytest.mark.parametrize(
    ("formula", "catalogue_grams_per_mole"),
    [
        ("CuSO4.5H2O", 249.69),
        ("CuSO4 . 5 H2O", 249.69),
        ("CuSO4.5(H2O)", 249.69),
        ("CaCl2.2H2O", 147.01),
        ("C2H3NaO2.3H2O", 136.08),
        ("MgCl2·6H2O", 203.30),
        ("MgCl2 • 6H2O", 203.30),
        ("Na2SO4.10H2O", 322.20),
        ("Ca(NO3)2.4H2O", 236.15),
        ("K4[Fe(CN)6].3H2O", 422.39),
        ("C12H22O11.2H2O", 378.33),
        ("LiOH.H2O", 41.96),
        ("NaBr.2H2O", 138.92),
        ("CaSO4.0.5H2O", 145.15),
        ("CaSO4.1/2H2O", 145.15),
        ("CaSO4·½H2O", 145.15),
        ("K2CO3·1.5H2O", 165.23),
        ("Cd(NO3)2·4.0H2O", 308.48),
        ("3CdSO4·8H2O", 769.54),
        ("C2H8N2*2HCl", 133.02),
        ("C5H5N.HCl", 115.56),
        ("BF3·O(C2H5)2", 141.93),
    ],
)
def test_hydrates_and_adducts(formula, catalogue_grams_per_mole):
    assert molar_mass_of(formula) * 1000 == approx(catalogue_grams_per_mole, abs=0.015)


@pytest.mark.parametrize(
    ("formula", "counts"),
    [
        ("C2H4Mg0.5O2", {"C": 2, "H": 4, "Mg": 0.5, "O": 2}),
        ("ClMg0.5.3H2O", {"Cl": 1, "Mg": 0.5, "H": 6, "O": 3}),
        ("CH1.8O0.5N0.2", {"C": 1, "H": 1.8, "O": 0.5, "N": 0.2}),
        ("C12.5H26.5O", {"C": 12.5, "H": 26.5, "O": 1}),
        ("CdCl2·2.5H2O", {"Cd": 1, "Cl": 2, "H": 5, "O": 2.5}),
        ("AlO1.5", {"Al": 1, "O": 1.5}),
        ("C2(H4.5)O", {"C": 2, "H": 4.5, "O": 1}),
        ("C2 H6 O", {"C": 2, "H": 6, "O": 1}),
        ("C 2 H 6 O", {"C": 2, "H": 6, "O": 1}),
    ],
)
def test_fractional_counts_and_spaces(formula, counts):
    assert elements_of(formula) == counts


@pytest.mark.parametrize(
    "formula",
    [
        "C2H8N2.2HCl", "CaCl2.8NH3", "C60.2C6H6", "Al2O3.2SiO2.2H2O", "K2CO3.1.5H2O", "AlO1.5H2O",
        "CuSO4 5H2O", "NaCl 2H2O", "NaCl 2 H2O", "C2H4Mg.5O2", "C2H4Mg0·5O2", "K2CO3·1½H2O",
        "CuSO4·xH2O", "CuSO4·", "·H2O", "5H2O", "Cu(SO4",
    ],
)  # fmt: skip
def test_a_formula_in_doubt_is_refused(formula):
    with pytest.raises(InvalidInputError):
        elements_of(formula)


def test_a_hydrate_as_a_new_compound(client):
    created = ok(client.post("/v1/compounds", json={"name": "blue", "formula": "CuSO4.5H2O"}))
    assert created["molar_mass"] == approx(0.24969, abs=1.5e-5)
    doubtful = client.post("/v1/compounds", json={"name": "salt", "formula": "C2H8N2.2HCl"})
    refused(doubtful, "invalid_formula", "two ways", "C2H8N2*2HCl")
