"""What the objective `lcoe` adds to every method: networks, free substations, and costs as energy."""
