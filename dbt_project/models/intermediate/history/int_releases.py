from pyhousing.history.adapter import int_releases
from pyhousing.planning.variables import read_variables
from pyhousing.warehouse.tables import explained


@explained
def model(dbt, session):
    given = read_variables(dbt.ref("pyhousing", "housing_vars"))
    return int_releases(
        session,
        given.history,
        dbt.ref("pyhousing", "int_last_releases"),
        dbt.ref("pyhousing", "int_spliced_indices"),
        dbt.ref("pyhousing", "runs"),
    )
