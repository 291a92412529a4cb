#!/usr/bin/env bash
# Serves a run's dashboard from a throwaway Apache Superset, on this machine only.
# Usage: scripts/try_superset.sh OUTPUT_DIR [PORT]
# If the run published to PostgreSQL, the password comes from PGPASSWORD or ~/.pgpass.
set -euo pipefail
bundle=$(realpath "${1:?give the folder that pyhousing run published}/superset_dashboard.zip")
port=${2:-8088}
venv=${SUPERSET_VENV:-.venv-superset}

# Superset pins libraries that conflict with dbt's, so it gets an environment of its own.
# It does not declare rich or cachetools, and does not start with a newer flask-caching.
if [ ! -e "$venv/installed-duckdb-postgres" ]; then
  "${PYTHON:-python3}" -m venv "$venv"
  "$venv/bin/pip" install --quiet 'apache-superset[duckdb,postgres]==6.1.*' rich cachetools 'flask-caching<2.4'
  touch "$venv/installed-duckdb-postgres"
fi

SUPERSET_HOME=$(mktemp -d)
trap 'rm -rf "$SUPERSET_HOME"' EXIT
secret() { "$venv/bin/python" -c 'import secrets; print(secrets.token_urlsafe(24))'; }
SUPERSET_SECRET_KEY=$(secret)
password=${SUPERSET_PASSWORD:-$(secret)}
export SUPERSET_HOME SUPERSET_SECRET_KEY FLASK_APP=superset

superset=$venv/bin/superset
{
  "$superset" db upgrade
  "$superset" fab create-admin --username admin --password="$password" \
    --firstname Local --lastname Admin --email admin@localhost
  "$superset" init
  "$superset" import-dashboards --path "$bundle" --username admin
} >"$SUPERSET_HOME/setup.log" 2>&1 || { tail -n 30 "$SUPERSET_HOME/setup.log"; exit 1; }

echo "Open http://127.0.0.1:$port/superset/dashboard/pyhousing/ as admin, with password $password"
"$superset" run --host 127.0.0.1 --port "$port" --with-threads
