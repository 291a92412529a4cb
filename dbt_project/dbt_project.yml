name: pyhousing
version: 0.2.0
profile: pyhousing
require-dbt-version: [">=1.11.0", "<2.0.0"]

# The second folder is for `pyhousing run` alone.
macro-paths: [macros, "{{ 'private_macros' if var('pyhousing_private', false) else 'no_private_macros' }}"]

flags:
  send_anonymous_usage_stats: false

on-run-start: "{{ pyhousing.claim_relations() }}"
on-run-end: "{{ pyhousing.mark_built(results) }}{{ pyhousing.report_stale_marts() }}{{ pyhousing.record_steps(results) }}"

models:
  pyhousing:
    +materialized: table
    +pre-hook: "{{ pyhousing.check_own_relation() }}{{ pyhousing.check_parents_are_current() }}"
    +post-hook:
      - "{{ pyhousing.stop_on_errors() }}"
      # After the commit, because `persist_docs` writes its comment last in the transaction.
      - {sql: "{{ pyhousing.mark_own_relation() }}", transaction: false}
    # Working tables go to <target schema>_pyhousing, so that only the marts sit among a user's own.
    staging:
      +schema: pyhousing
    intermediate:
      +schema: pyhousing
    estimates:
      +schema: pyhousing
    marts:
      +contract: {enforced: true}
      +pre-hook: "{{ pyhousing.after_release_checks() }}"
      # Its columns are the user's own, so no contract can list them.
      sales:
        sales:
          +contract: {enforced: false}
