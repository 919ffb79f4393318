"""For the drafter and the surveyor."""
