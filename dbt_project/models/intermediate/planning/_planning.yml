models:
  - name: int_fit_plan
    description: One row with the plan as JSON, less the fits that are over a limit, and with the sensitivity fits.
