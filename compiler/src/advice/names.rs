//! What modelling programs and other checkers call the entities and attributes of IFC.

use super::Habit;

const ENTITY: &[u16] = &[100, 101];
const MEMBER: &[u16] = &[102, 103];

#[rustfmt::skip]
pub const HABITS: &[Habit] = &[
    (&[100], r"\b(?:door|wall|window|slab|space|room|beam|column|stair|element|item|object|this|self)\.([A-Z]\w*)", Some(".$1"), "the selected instance needs no name: write `{}`, or name it as in `given door: IfcDoor`"),
    (ENTITY, r"\b(?i:(?:ifc)?rooms?|spaces)\b", Some("IfcSpace"), "a room is an `IfcSpace`"),
    (ENTITY, r"\b(?i:(?:ifc)?(?:levels?|storeys?|story|stories|buildingstory))\b", Some("IfcBuildingStorey"), "a level is an `IfcBuildingStorey`"),
    (ENTITY, r"\b(?i:(?:ifc)?floors?)\b", None, "a floor that is built is an `IfcSlab`, and a level is an `IfcBuildingStorey`"),
    (ENTITY, r"\b(?i:(?:ifc)?(?:ceilings?|flooring|cladding|finish))\b", Some("IfcCovering"), "that is an `IfcCovering`, with a `.predefined_type` such as \"CEILING\""),
    (ENTITY, r"\b(?i:(?:ifc)?pipes?)\b", Some("IfcPipeSegment"), "a pipe is an `IfcPipeSegment`; `of_kind(\"IfcPipeSegment\")` finds those of IFC2X3 too"),
    (ENTITY, r"\b(?i:(?:ifc)?ducts?)\b", Some("IfcDuctSegment"), "a duct is an `IfcDuctSegment`; `of_kind(\"IfcDuctSegment\")` finds those of IFC2X3 too"),
    (ENTITY, r"\b(?i:(?:ifc)?cabletrays?)\b", Some("IfcCableCarrierSegment"), "a cable tray is an `IfcCableCarrierSegment`"),
    (ENTITY, r"\b(?i:(?:ifc)?(?:lights?|luminaires?|lightingfixtures?))\b", Some("IfcLightFixture"), "a light is an `IfcLightFixture`; `of_kind(\"IfcLightFixture\")` finds those of IFC2X3 too"),
    (ENTITY, r"\b(?i:(?:ifc)?foundations?)\b", Some("IfcFooting"), "a foundation is an `IfcFooting`, or an `IfcPile`"),
    (ENTITY, r"\b(?i:(?:ifc)?(?:openings?|voids?|holes?))\b", Some("IfcOpeningElement"), "an opening is an `IfcOpeningElement`"),
    (ENTITY, r"\b(?i:(?:ifc)?(?:elevators?|lifts?|escalators?))\b", Some("IfcTransportElement"), "that is an `IfcTransportElement`"),
    (ENTITY, r"\b(?i:(?:ifc)?rebars?)\b", Some("IfcReinforcingBar"), "a rebar is an `IfcReinforcingBar`"),
    (ENTITY, r"\b(?i:(?:ifc)?genericmodels?|proxies)\b", Some("IfcBuildingElementProxy"), "that is an `IfcBuildingElementProxy`"),
    (ENTITY, r"\b(?i:(?:ifc)?components?)\b", Some("IfcElement"), "every physical component is an `IfcElement`"),
    (ENTITY, r"given (?:all |each |every )?(?i:doors?)\b", Some("given IfcDoor"), "entities have their IFC names: `{}`"),
    (ENTITY, r"given (?:all |each |every )?(?i:walls?)\b", Some("given IfcWall"), "entities have their IFC names: `{}`"),
    (ENTITY, r"given (?:all |each |every )?(?i:windows?)\b", Some("given IfcWindow"), "entities have their IFC names: `{}`"),
    (&[100], r"given [a-z]\w*s\b", None, "entities have their IFC names, as in `given IfcDoor`; `rulevm inspect` shows those of a model"),
    (&[101], r"(==|!=) ([A-Z]\w*\d\w*)\b", Some("$1 \"$2\""), "a text needs quotes: \"$2\""),
    (&[100], r"(?:>=?|<=?) ((?:min|max|limit)\w*)", None, "define it above the rule, as in `param $1 = 900 mm`"),

    (MEMBER, r"\.(?i:type_?name|family(?:_?(?:name|and_?type))?)\b", Some(".type_of.Name"), "the name of its type object is `{}`"),
    (MEMBER, r"\.(?i:type|element_?type|type_?object|get_type)\b", Some(".type_of"), "its type object is `{}`; its class is `.type_name`, and its enumerated type `.predefined_type`"),
    (MEMBER, r"\.(?i:class|category|entity|ifc_?(?:class|type|entity))\b", Some(".type_name"), "its class is `{}`, which is tested as in `it is IfcWall`"),
    (MEMBER, r"\.(?i:level|floor|story|storey|building_?storey|base_?constraint|container)\b", Some(".storey"), "the storey that contains it is `{}`"),
    (MEMBER, r"\.(?i:room|space)\b", Some(".space"), "the room that it is in is `{}`"),
    (MEMBER, r"\.(?i:host|host_?wall|wall)\b", Some(".host"), "the element that holds it is `{}`"),
    (MEMBER, r"\.(?i:materials?|material_?name)\b", None, "the names of its materials, through any layers, are the list `.all_materials.Name`"),
    (MEMBER, r"\.(?i:guid|uuid|ifc_?guid|global_id|unique_?id)\b", Some(".GlobalId"), "did you mean `GlobalId`?"),
    (MEMBER, r"\.(?i:number|room_?number|mark)\b", None, "exporters put a room's number in `.Name` and its name in `.LongName`; a mark is in `.Name`, `.Tag` or `.property(\"Mark\")`"),
    (MEMBER, r"\.(?i:classification|classification_?code|assembly_?code)\b", None, "its codes in a system are the list `.classification_codes(\"Uniclass\")`"),
    (MEMBER, r"\.((?:Pset|CPset|ePset)_\w+)\.(\w+)", Some(".property(\"$1\", \"$2\")"), "a property is read as `{}`"),
    (MEMBER, r"\.(Qto_\w+|BaseQuantities)\.(\w+)", Some(".quantity(\"$1\", \"$2\")"), "a quantity is read as `{}`"),
    (MEMBER, r"\.(?i:properties|psets?|parameters)\.(\w+)", Some(".property(\"$1\")"), "a property is read as `{}`"),
    (MEMBER, r"\.(?:Width|width)\b", None, "a door's or window's is `.OverallWidth`; others have `.quantity(\"Width\")`"),
    (MEMBER, r"\.(?:Height|height)\b", None, "a door's or window's is `.OverallHeight`; others have `.quantity(\"Height\")`"),
    (MEMBER, r"\.(?:Thickness|thickness)\b", None, "a wall's or slab's is `.quantity(\"Width\")`, and that of its layers `.layers.LayerThickness.sum`"),
    (MEMBER, r"\.(?:Area|area)\b", None, "areas are quantities: `.quantity(\"NetFloorArea\")` for a room, \"NetSideArea\" for a wall and \"NetArea\" for a slab"),
    (MEMBER, r"\.Volume\b", None, "the stated volume is `.quantity(\"NetVolume\")`, and that of its body `.volume`"),
    (MEMBER, r"\.((?:Net|Gross)[A-Z]\w+|Length|Perimeter)\b", Some(".quantity(\"$1\")"), "that is a quantity: `{}`"),
    (MEMBER, r"\.(IsExternal|LoadBearing|FireRating|AcousticRating|ThermalTransmittance|Reference|Status|Manufacturer|FireExit|HandicapAccessible|RiserHeight|TreadLength|Combustible|Compartmentation|Comments)\b", Some(".property(\"$1\")"), "that is a property: `{}`"),
];
