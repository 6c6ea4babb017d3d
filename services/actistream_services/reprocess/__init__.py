"""Running retained input through the stages again, beside the workers, and comparing the results.

It only reads the live topics: it joins no group and takes no transactional id.
"""
