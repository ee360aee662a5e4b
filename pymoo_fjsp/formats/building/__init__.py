"""Records to an Instance: order, units, dates, and the account of what was not used."""
