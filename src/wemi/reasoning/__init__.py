"""`wemi reason`: infer triples from data, explain them, and report contradictions."""
