"""Values for any home: a trend model, neighbours, the home's own sales and boosted trees."""
