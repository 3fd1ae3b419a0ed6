"""Plants whose modes are units, such as combined cycles: their fields, their rows and their program."""
