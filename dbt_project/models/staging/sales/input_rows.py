from pyhousing.core.tables import explained
from pyhousing.running.planning.variables import read_variables
from pyhousing.sales.inputs import input_rows


@explained
def model(dbt, session):
    config = read_variables(dbt.ref("pyhousing", "housing_vars")).config
    return input_rows(session, config.sales, config.folder, dbt.ref("pyhousing", "input_files"))
