from pyhousing.core.tables import explained
from pyhousing.running.planning.variables import read_variables
from pyhousing.sales.inputs import input_files


@explained
def model(dbt, session):
    given = read_variables(dbt.ref("pyhousing", "housing_vars"))
    return input_files(session, given.config.sales, given.config.folder, given.relation)
