"""What a record is: forms, rules, studies and the files that hold records."""
