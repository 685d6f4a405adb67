"""The steps that the schedule runs. Each tries for a better plan or bound of one part."""
