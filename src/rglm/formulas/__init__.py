"""The algebra of terms: a formula's two sides, its terms in R's order, and how it is updated."""
