from pyhousing.history.adapter.storing import int_vintages
from pyhousing.warehouse.tables import explained


@explained
def model(dbt, session):
    return int_vintages(session, dbt.ref("pyhousing", "int_releases"))
