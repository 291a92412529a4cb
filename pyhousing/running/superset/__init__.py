"""The dashboard for Apache Superset. Each file in `pages/` defines one of its pages."""
