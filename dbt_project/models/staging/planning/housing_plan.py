from pyhousing.core.tables import explained
from pyhousing.running.planning.build import housing_plan
from pyhousing.running.planning.variables import read_variables


@explained
def model(dbt, session):
    return housing_plan(
        session,
        read_variables(dbt.ref("pyhousing", "housing_vars")),
        dbt.ref("pyhousing", "input_files"),
        dbt.ref("pyhousing", "input_rows"),
        dbt.ref("pyhousing", "input_dates"),
    )
