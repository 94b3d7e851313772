"""From the data to the demands: visits, messages and service times."""
