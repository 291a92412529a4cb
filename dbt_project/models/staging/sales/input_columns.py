from pyhousing.core.tables import explained
from pyhousing.running.planning.variables import read_variables
from pyhousing.sales.survey import input_columns


@explained
def model(dbt, session):
    config = read_variables(dbt.ref("pyhousing", "housing_vars")).config
    return input_columns(
        session, config.sales, dbt.ref("pyhousing", "input_files"), dbt.ref("pyhousing", "input_rows")
    )
