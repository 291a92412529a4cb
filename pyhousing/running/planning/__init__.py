"""The plan: the config with defaults filled in and every name bound to a column of the input.

SQL models read it as JSON, so that defaults and checks exist once and hold under plain dbt too.
"""
