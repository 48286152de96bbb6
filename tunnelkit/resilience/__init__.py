"""From a fire to the damage of the whole liner and the time to repair it."""
