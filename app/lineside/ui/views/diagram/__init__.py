"""The line diagram view: the tracks straightened into lanes, over their profile and speeds."""
