"""The hedonic indices that statistics offices use. Neither revises a period when later ones are added."""
