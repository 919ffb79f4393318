"""A second model of underseepage, to judge the product by. It must never import the product."""
