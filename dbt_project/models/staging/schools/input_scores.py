from pyhousing.core.tables import explained
from pyhousing.running.planning.variables import read_variables
from pyhousing.schools.adapter.scores import input_scores


@explained
def model(dbt, session):
    config = read_variables(dbt.ref("pyhousing", "housing_vars")).config
    return input_scores(session, config.schools, config.folder)
