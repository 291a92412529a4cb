"""The parts that each analysis builds its section of report.html from."""
