from pyhousing.core.tables import explained
from pyhousing.running.planning.variables import read_variables
from pyhousing.sales.cpi import input_cpi


@explained
def model(dbt, session):
    config = read_variables(dbt.ref("pyhousing", "housing_vars")).config
    return input_cpi(session, config.sales.cpi, config.folder)
