"""The default search: many starts, then removing and reinserting turbines, on the frozen-thrust flow."""
