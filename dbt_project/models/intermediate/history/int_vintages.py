from pyhousing.core.tables import explained
from pyhousing.indices.history.adapter.storing import int_vintages


@explained
def model(dbt, session):
    return int_vintages(session, dbt.ref("pyhousing", "int_releases"))
