"""Gas, oil and water: the liquids are mixed into one for a gas-liquid model, and then told apart again."""
