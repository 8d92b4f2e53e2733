"""The rules, what each player sees, and episode records. No RL library is imported here."""
