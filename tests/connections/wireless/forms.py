"""Looking at a dialog's form."""


def shown(dialog):
    """What its fields are filled with."""
    fields = dialog.step["data_schema"].schema
    return {str(each): each.description["suggested_value"] for each in fields if each.description}
