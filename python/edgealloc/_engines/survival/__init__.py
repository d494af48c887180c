"""Plans that survive the loss of any one site. Start at `engine`.

The search over picks is that of `siting`, with a stricter judge. `placing` decides one pick at one
threshold, `pick` finds a pick's least delay, `mean` its least mean, and `backups` completes a plan.
"""
