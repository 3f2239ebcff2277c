"""Pages for tags, and for what they are fixed to."""

from tracking.models import Tag, TagBinding
from warehouse.pages.display import Computed, link, panel
from warehouse.pages.model_pages import ModelPages

_STATE = [
    Computed(
        "Now on", lambda tag: [b.pallet or b.vehicle for b in tag.bindings.all() if not b.end]
    ),
    Computed("Last heard", lambda tag: max((s.heard_at for s in tag.states.all()), default=None)),
]

tags = ModelPages(
    model=Tag,
    intro="The devices that are tracked. Bind each to a pallet or a vehicle.",
    fields=["name"],
    context=lambda visit, tag: {"may_bind": visit.has(TagBinding.edit_role)},
    columns=_STATE,
    details=_STATE,
    empty="There are none yet. Once a tag is heard, adopt it under Tracking, Unknown devices.",
    related=["bindings__pallet", "bindings__vehicle", "states"],
    sections=lambda visit, tag: [
        panel(
            "Bindings",
            tag.bindings.select_related("pallet", "vehicle"),
            [Computed("Binding", link), "start", "end"],
            visit.units,
        )
    ],
)
bindings = ModelPages(
    model=TagBinding,
    intro="Which tag is on which pallet or vehicle, and when.",
    fields=["tag", "offset_m", "pallet", "vehicle", "start", "end"],
    columns=["pallet", "vehicle", "start", "end"],
    search=["tag__name", "pallet__code", "vehicle__name"],
    related=["tag", "pallet", "vehicle"],
)
