"""What follows the light's state as time passes. Each is loaded only where it is used.

The light calls a follower's `follow` once the state has changed, and the main loop calls its `tick`. That may
return a change to make.
"""
