from pyhousing.core.tables import explained
from pyhousing.running.planning.variables import read_variables
from pyhousing.schools.adapter.matches import int_school_matches


@explained
def model(dbt, session):
    config = read_variables(dbt.ref("pyhousing", "housing_vars")).config
    return int_school_matches(
        session,
        config.schools,
        config.folder,
        dbt.ref("pyhousing", "int_sale_zones"),
        dbt.ref("pyhousing", "input_scores"),
    )
