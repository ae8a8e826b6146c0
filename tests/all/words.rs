//! The library's everyday words, as tables of expressions and their values in each schema.

use rulevm::{Model, Options, Rules};

fn model(schema: &str, records: &str) -> Model {
    let text = format!(
        "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('0001','',(''),(''),'','','');\
         FILE_SCHEMA(('{schema}'));ENDSEC;DATA;\n{records}\nENDSEC;END-ISO-10303-21;"
    );
    Model::from_bytes(r"C:\models/Tower_ARC_01.ifc", text).unwrap()
}

/// Each line of the table is `expression -> value`, with the value as a message shows it.
fn check(model: &Model, table: &str) {
    let cases: Vec<_> = table.trim().lines().map(|line| line.trim().rsplit_once(" -> ").unwrap()).collect();
    let checks: String =
        cases.iter().map(|(expression, _)| format!("then false observed ({expression})\n")).collect();
    let source =
        format!("fn by_id(n: number) -> entity = entity.first(e => e.id == n)\nrule T \"\" {{ {checks} }}");
    let rules = Rules::from_source("words.rule", &source).unwrap_or_else(|error| panic!("{error}"));
    let mut options = Options::default();
    (options.select, options.max_findings) = (vec!["T".into()], 0);
    let report = rules.check(model, &options);
    let found: Vec<_> = report.findings().map(|(_, finding)| finding.observed.as_deref().unwrap()).collect();
    assert_eq!(found.len(), cases.len(), "{report:?}");
    let wrong: Vec<_> = cases.iter().zip(found).filter(|((_, expected), found)| expected != found).collect();
    assert!(wrong.is_empty(), "{:?}: {wrong:#?}", report.schema);
}

/// The same small building in each schema's own terms.
fn building(schema: &str) -> Model {
    let (old, last) = (schema == "IFC2X3", if schema == "IFC2X3" { "" } else { ",$" });
    let own = if old {
        "#3=IFCDOOR('d',$,$,$,$,$,$,$,$,$);#5=IFCFLOWTERMINAL('l',$,$,$,$,$,$,$);#6=IFCFLOWSEGMENT('c',$,$,$,$,$,$,$);
         #7=IFCDISTRIBUTIONPORT('p',$,$,$,$,$,$,$);#8=IFCDISTRIBUTIONPORT('q',$,$,$,$,$,$,$);
         #30=IFCRELCONNECTSPORTTOELEMENT('a',$,$,$,#7,#5);#31=IFCRELCONNECTSPORTTOELEMENT('b',$,$,$,#8,#6);
         #10=IFCZONE('z',$,$,$,$);#12=IFCREINFORCINGBAR('r',$,$,$,$,$,$,$,$,1.,1.,$,.MAIN.,$);
         #50=IFCMATERIAL('Brick');#51=IFCMATERIAL('Wool');#52=IFCMATERIALLAYER(#50,100.,$);#53=IFCMATERIALLAYER(#51,80.,$);
         #60=IFCCLASSIFICATION('s','e',$,'NL/SfB (4 cijfers)');#61=IFCCLASSIFICATIONREFERENCE($,'21.11',$,#60);
         #55=IFCMATERIALLAYERSETUSAGE(#54,.AXIS2.,.POSITIVE.,0.);"
    } else {
        "#3=IFCDOOR('d',$,$,$,$,$,$,$,$,$,$,$,$);#5=IFCLIGHTFIXTURE('l',$,$,$,$,$,$,$,$);#6=IFCCABLESEGMENT('c',$,$,$,$,$,$,$,$);
         #7=IFCDISTRIBUTIONPORT('p',$,$,$,$,$,$,$,$,$);#8=IFCDISTRIBUTIONPORT('q',$,$,$,$,$,$,$,$,$);
         #30=IFCRELNESTS('a',$,$,$,#5,(#7));#31=IFCRELNESTS('b',$,$,$,#6,(#8));
         #10=IFCZONE('z',$,$,$,$,$);#12=IFCREINFORCINGBAR('r',$,$,$,$,$,$,$,$,$,$,$,$,$);
         #50=IFCMATERIAL('Brick',$,$);#51=IFCMATERIAL('Wool',$,$);
         #52=IFCMATERIALLAYER(#50,100.,$,$,$,$,$);#53=IFCMATERIALLAYER(#51,80.,$,$,$,$,$);
         #60=IFCCLASSIFICATION($,$,$,'NL/SfB (4 cijfers)',$,$,$);#61=IFCCLASSIFICATIONREFERENCE($,'21.11',$,#60,$,$);
         #55=IFCMATERIALLAYERSETUSAGE(#54,.AXIS2.,.POSITIVE.,0.,$);"
    };
    let shared = format!(
        "#1=IFCWALLSTANDARDCASE('w',$,$,$,$,$,$,${last});#2=IFCOPENINGELEMENT('o',$,$,$,$,$,$,${last});
         #4=IFCSPACE('s',$,$,$,$,$,$,$,.ELEMENT.,.INTERNAL.,$);#9=IFCSYSTEM('y',$,$,$,$);
         #11=IFCLIGHTFIXTURETYPE('t',$,$,$,$,$,$,$,$,.POINTSOURCE.);#13=IFCRELDEFINESBYTYPE('e',$,$,$,(#5),#11);
         #20=IFCRELVOIDSELEMENT('f',$,$,$,#1,#2);#21=IFCRELFILLSELEMENT('g',$,$,$,#2,#3);
         #22=IFCRELCONTAINEDINSPATIALSTRUCTURE('h',$,$,$,(#5),#4);
         #23=IFCRELSPACEBOUNDARY('i',$,$,$,#4,#3,$,.PHYSICAL.,.INTERNAL.);
         #24=IFCRELSPACEBOUNDARY('j',$,$,$,#4,#3,$,.PHYSICAL.,.INTERNAL.);
         #25=IFCRELASSIGNSTOGROUP('k',$,$,$,(#5),$,#9);#26=IFCRELASSIGNSTOGROUP('m',$,$,$,(#4),$,#10);
         #32=IFCRELCONNECTSPORTS('n',$,$,$,#7,#8,$);
         #40=IFCPROPERTYSET('u',$,'Other',$,(#42,#45));#41=IFCPROPERTYSET('v',$,'Pset_WallCommon',$,(#43,#44));
         #42=IFCPROPERTYSINGLEVALUE('FireRating',$,IFCLABEL('Fire Rating'),$);
         #43=IFCPROPERTYSINGLEVALUE('FireRating',$,IFCLABEL('EI 30'),$);
         #44=IFCPROPERTYSINGLEVALUE('LoadBearing',$,IFCBOOLEAN(.F.),$);
         #45=IFCPROPERTYSINGLEVALUE('LoadBearing',$,IFCBOOLEAN(.T.),$);
         #46=IFCRELDEFINESBYPROPERTIES('x',$,$,$,(#1),#40);#47=IFCRELDEFINESBYPROPERTIES('A',$,$,$,(#1),#41);
         #54=IFCMATERIALLAYERSET((#52,#53),'Cavity'{last});#56=IFCRELASSOCIATESMATERIAL('B',$,$,$,(#1),#55);
         #62=IFCRELASSOCIATESCLASSIFICATION('C',$,$,$,(#1),#61);
         #70=IFCELEMENTQUANTITY('D',$,'Tool',$,$,(#72,#74));#71=IFCELEMENTQUANTITY('E',$,'BaseQuantities',$,$,(#73));
         #72=IFCQUANTITYLENGTH('Height',$,#77,1000.{last});#73=IFCQUANTITYLENGTH('Height',$,#77,2500.{last});
         #74=IFCQUANTITYLENGTH('Sill',$,#77,500.{last});#77=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
         #75=IFCRELDEFINESBYPROPERTIES('F',$,$,$,(#4),#70);#76=IFCRELDEFINESBYPROPERTIES('G',$,$,$,(#4),#71);"
    );
    model(schema, &(shared + own))
}

#[test]
fn elements_read_the_same_in_every_schema() {
    for schema in ["IFC2X3", "IFC4", "IFC4X3_ADD2"] {
        check(
            &building(schema),
            r#"
            built_elements.map(id).sort -> [1, 3]
            ["IfcLightFixture", "IfcWall", "IfcOutlet"].map(name => of_kind(name).map(id)) -> [[5], [1], []]
            ["IfcBuiltElement", "IfcBuildingElement", "IfcSpatialElement"].map(name => by_id(1).is_kind(name)) -> [true, true, false]
            [1, 3, 5].map(n => by_id(n).kind_of) -> ["IfcWall", "IfcDoor", "IfcLightFixture"]
            [by_id(3).host.id, by_id(2).host.id, by_id(1).host.id, by_id(1).fillings.single.id] -> [1, 1, nothing, 3]
            [5, 3, 1].map(n => by_id(n).spaces.map(id)) -> [[4], [4], []]
            [by_id(5).space.id, by_id(4).bounding_elements.single.id] -> [4, 3]
            [by_id(5).system.id, by_id(4).system.id, by_id(4).zones.single.id] -> [9, nothing, 10]
            [by_id(5).ports.single.id, by_id(8).port_owner.id, by_id(8).connected_ports.single.id] -> [7, 6, 7]
            by_id(5).connected_elements.map(id) -> [6]
            [by_id(1).all_materials.Name, by_id(3).all_materials.Name] -> [["Brick", "Wool"], []]
            by_id(1).layers.LayerThickness -> [100, 80]
            ["NL-SfB", "Uniclass"].map(name => by_id(1).classification_codes(name)) -> [["21.11"], []]
            ["FireRating", "Nothing"].map(name => by_id(1).property(name) as text) -> ["EI 30", nothing]
            by_id(1).common_property("LoadBearing") as bool -> false
            ["Height", "Sill", "Depth"].map(name => by_id(4).quantity(name)) -> [2.5, 0.5, nothing]
            ["Other", "Pset_WallCommon"].map(set => by_id(1).property(set, "FireRating").filled_in) -> [false, true]
            file_name -> "Tower_ARC_01.ifc"
            "#,
        );
    }
}

#[test]
fn values_as_people_write_them() {
    check(
        &model("IFC4", ""),
        r#"
        ["", " ", "-", "n/a", "N.A.", "<Unnamed>", "TBD", absent].map(x => filled_in(x)).distinct -> [false]
        [filled_in("EI30"), filled_in("none"), filled_in("壁"), filled_in(0), filled_in(false), filled_in([])] -> [true, true, true, true, true, false]
        ["EI 30", "EI-30", "-2,5 m", "Level -1", "1.5", "none"].map(x => number_in(x)) -> [30, 30, -2.5, -1, 1.5, nothing]
        ["EI 30", "T30", "EI2 30-C5", "REI120", "F 90-A", "-/60/30", "20 min", "0"].map(x => fire_minutes(x)) -> [30, 30, 30, 120, 90, 60, 20, 0]
        ["1 HR", "1.5hr", "1 1/2 hours", "3/4 HR", "2-hour", "Fire Rating"].map(x => fire_minutes(x)) -> [60, 90, 90, 45, 120, nothing]
        [fire_minutes(45), number_in(7)] -> [45, 7]
        ["A1*", "*01", "A?0?", "*", "A*0*1", "A1", "a1*", "A101?"].map(x => "A101".like(x)) -> [true, true, true, true, true, false, false, false]
        "Fire_Rating (É)".simplified -> "fireratingé"
        ["isexternal", "Is External", "IsExternl", "IsEtxernal", "External"].map(x => "IsExternal".resembles(x)) -> [true, true, true, true, false]
        [resembles("EI30", "EI60"), resembles("Type A", "Type B"), resembles("1.10", "11.0"), resembles("EI30", "E30"), resembles("", "-")].distinct -> [false]
        enumeration_values("IfcSlabTypeEnum").slice(1, 1).count + enumeration_values("IfcWall").count -> 1
        "#,
    );
}

#[test]
fn a_private_definition_is_seen_by_its_own_file_alone() {
    let folder = tempfile::tempdir().unwrap();
    let load = |rule: &str| {
        let library =
            "private fn half(x: number) -> number = x / 2\nfn quarter(x: number) -> number = half(half(x))";
        std::fs::write(folder.path().join("parts.rule"), library).unwrap();
        std::fs::write(folder.path().join("T.rule"), format!("use parts\nrule T \"\" {{ {rule} }}")).unwrap();
        Rules::load(&[folder.path()]).map(drop).map_err(|error| error.to_string())
    };
    assert_eq!(
        load("let private = quarter(4)\nlet other =\nprivate let more = other then more == 1"),
        Ok(())
    );
    assert!(load("then half(4) == 2").unwrap_err().contains("there is no function `half`"));
    assert!(load("then exists(stand_ins)").unwrap_err().contains("nothing is named `stand_ins`"));
}

#[test]
fn an_inventory_offers_what_rules_can_read() {
    let model = building("IFC2X3");
    let inventory = model.inspect(&Options::default()).unwrap();
    let light = inventory.entities.iter().find(|entity| entity.entity == "IfcFlowTerminal").unwrap();
    assert_eq!((&*light.kind, light.count), ("IfcLightFixture", 1));

    let wall = inventory.entities.iter().find(|entity| entity.kind == "IfcWall").unwrap();
    let line = |field: &rulevm::FieldInUse| {
        let values: Vec<_> = field.values.iter().map(|common| &*common.value).collect();
        format!("{} {:?} {}/{} {values:?}", field.expression, field.types, field.filled, field.present)
    };
    assert_eq!(
        wall.fields.iter().map(line).collect::<Vec<_>>(),
        [
            r#".all_materials.Name [] 1/1 ["Brick", "Wool"]"#,
            r#".classifications.system [] 1/1 ["NL/SfB (4 cijfers)"]"#,
            r#".property("Other", "FireRating") ["IfcLabel"] 0/1 ["Fire Rating"]"#,
            r#".property("Other", "LoadBearing") ["IfcBoolean"] 1/1 ["true"]"#,
            r#".property("Pset_WallCommon", "FireRating") ["IfcLabel"] 1/1 ["EI 30"]"#,
            r#".property("Pset_WallCommon", "LoadBearing") ["IfcBoolean"] 1/1 ["false"]"#,
        ]
    );
    let room = inventory.entities.iter().find(|entity| entity.kind == "IfcSpace").unwrap();
    assert_eq!(
        line(&room.fields[0]),
        r#".quantity("BaseQuantities", "Height") ["IfcQuantityLength"] 1/1 ["2.5"]"#
    );
}
