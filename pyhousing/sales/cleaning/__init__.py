"""The rules that drop sales. They are SQL; this holds their config, plan and report section."""
