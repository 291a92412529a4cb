"""report.html: one offline page that sums up a published warehouse."""
