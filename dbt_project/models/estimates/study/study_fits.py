from pyhousing.core.tables import explained
from pyhousing.running.planning.plan import read_plan
from pyhousing.study.adapter import study_fits


@explained
def model(dbt, session):
    plan = read_plan(dbt.ref("pyhousing", "int_fit_plan"))
    return study_fits(
        session,
        plan.studies,
        dbt.ref("pyhousing", "int_group_sizes"),
    )
