{# Written by scripts/write_registry.py. Edit the analyses' declarations, not this file. #}
{% macro registry() %}{{ return({
    "vars": ["sales", "cleaning", "hedonic", "indices", "valuations", "ratio_studies", "schools", "spatial", "submarkets", "simulations", "studies", "index_history", "base_dir"],
    "checked": ["hedonic", "spatial", "submarkets", "indices", "valuations"],
    "blank_parts": {"schools": {}, "hedonic": [], "spatial": [], "submarkets": [], "pair_indices": [], "time_dummies": [], "simple_indices": [], "valuations": [], "ratio_studies": [], "simulations": [], "studies": [], "regressions": [], "simple_refits": [], "markets": [], "series": [], "past_cleanings": []},
    "models": [
        {"name": "hedonic_fits", "methods": [], "compared": "compared_coefficients", "has_index": false, "section": "hedonic"},
        {"name": "spatial_fits", "methods": [], "compared": "compared_coefficients", "has_index": false, "section": "spatial"},
        {"name": "submarket_fits", "methods": [], "compared": "compared_submarkets", "has_index": false, "section": "submarkets"},
        {"name": "index_fits", "methods": ["bmn", "case_shiller", "arithmetic", "goetzmann", "strs", "hrs"], "compared": "compared_index", "has_index": true, "section": "indices"},
        {"name": "time_dummy_fits", "methods": ["hedonic", "hedonic_rolling", "hedonic_imputation"], "compared": "compared_index", "has_index": true, "section": "indices"},
        {"name": "simple_index_fits", "methods": ["median", "spar"], "compared": "compared_index", "has_index": true, "section": "indices"},
        {"name": "valuation_fits", "methods": [], "compared": "", "has_index": true, "section": "valuations"},
        {"name": "ratio_fits", "methods": [], "compared": "compared_ratios", "has_index": false, "section": "ratio_studies"},
        {"name": "simulation_fits", "methods": [], "compared": "", "has_index": false, "section": "simulations"},
        {"name": "study_fits", "methods": [], "compared": "", "has_index": false, "section": "studies"},
    ],
}) }}{% endmacro %}
