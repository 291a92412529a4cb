from pyhousing.core.tables import explained
from pyhousing.running.planning.build import housing_plan
from pyhousing.running.planning.variables import read_variables


@explained
def model(dbt, session):
    variables = read_variables(dbt.ref("pyhousing", "housing_vars"))
    return housing_plan(session, variables, dbt.ref("pyhousing", "input_columns"))
