from pyhousing.core.tables import explained
from pyhousing.running.planning.plan import read_plan
from pyhousing.sales.audit.plan import int_audit_plan


@explained
def model(dbt, session):
    plan = read_plan(dbt.ref("pyhousing", "housing_plan"))
    return int_audit_plan(
        session,
        plan.cleaning.audit,
        dbt.ref("pyhousing", "stg_sales"),
    )
