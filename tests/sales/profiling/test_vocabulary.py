import pytest

from pyhousing.sales.profiling.vocabulary import has_word, suggests, words


@pytest.mark.parametrize(
    ("name", "split"),
    [
        ("saleprice", "sale price"),
        ("soldasvacant", "sold as vacant"),
        ("DEALAMOUNT", "deal amount"),
        ("yrsold", "yr sold"),
        ("kaufpreis", "kauf preis"),
        ("totalfinishedarea", "total finished area"),
        ("pricem2", "price m2"),
        ("datesold", "date sold"),
        ("momo", "momo"),
        ("room2", "room 2"),
        ("xyzsaledate", "xyz sale date"),
        ("GRLivArea", "gr liv area"),
        ("€/m²", "$ / m2"),
        ("consideration", "consideration"),
        ("corporation", "corporation"),
        ("threshold", "threshold"),
    ],
)
def test_names_are_split_into_words(name, split):
    assert words(name) == split.split()


@pytest.mark.parametrize(
    ("role", "named", "not_named"),
    [
        (
            "other_price",
            "old_price,listprice,assessedvalue,sales ratio",
            "consideration,sold_price,current price",
        ),
        ("price", "slutpris,Verkaufspreis,總價元,물건금액(만원),Цена", "enterprise,prison"),
        (
            "per_area",
            "$/sq ft,price per foot,kr/m²,ppsqm,單價元平方公尺",
            "sale/transfer price,property price",
        ),
        ("amount", "$/square feet,Sale (£),saleamt", "summary,validity"),
        ("date", "saledate,sold_on,tradetime,kaufdatum", "days on market,candidate,update"),
        ("other_date", "download_time,extractdate,lastsaledate", "sale date,enlistment"),
        ("kind", "landuse,propertytype", "house,warehouse"),
        ("plot", "lotarea,land_sf", "highland,pilot"),
        ("person", "ownername,mailing street,Grantor,Käufer", "town,street"),
        ("appraisal", "market_value,TotalAppraised,WOZ-waarde,valor venal", "sale value,days on market"),
        ("asking", "list price,vraagprijs,askingprice", "basket,price"),
        ("deed", "bookpage,instrument no,dealing number", "deed date,booking"),
        ("storey", "Floor,floor_no,storey_range,étage,층", "floor_area,floors,ground floor area"),
        ("house", "lot,house number", "lot size,lots"),
    ],
)
def test_roles_match_whole_words(role, named, not_named):
    assert [name for name in f"{named},{not_named}".split(",") if suggests(name, role)] == named.split(",")


def test_values_match_whole_words_and_stems_only_where_marked():
    assert has_word("WAREHOUSES", ["warehouse"])
    assert not has_word("WAREHOUSES", ["house"])
    assert has_word("Quitclaim deed", ["quit claim"])
    assert has_word("Zwangsversteigerung", ["zwangs-"])
    assert not has_word("Single family", ["=family"])
