"""What the analyses share: their interface, the base of the config and the plan, SQL text and report parts."""
