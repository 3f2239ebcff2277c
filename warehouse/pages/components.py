"""Pages for what materials are made of."""

from typing import Any

from django.core.exceptions import ValidationError

from warehouse.models import Component
from warehouse.pages.forms import EditForm
from warehouse.pages.model_pages import ModelPages


class ComponentForm(EditForm):
    def clean_material(self) -> Any:
        material = self.cleaned_data["material"]
        if not self.visit.rights.may_edit(material):
            raise ValidationError("It is held in a warehouse where you are no safety officer.")
        return material


components = ModelPages(
    model=Component,
    intro="The substances in each material, which Tier II adds up. Shared by every warehouse.",
    form=ComponentForm,
    fields=["name", "material", "cas", "weight_percent", "planning_quantity_lb", "carcinogen"],
    columns=["material", "cas", "weight_percent", "planning_quantity_lb"],
    search=["name", "cas", "material__name"],
    related=["material"],
)
