{{ pyhousing.fit_mart('measures', 'study_fits') }}
