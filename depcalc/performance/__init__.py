"""Private. Queues, networks, transfers and the operational laws."""
