//! Units in the language: one meaning in a model in millimetres, metres or feet.

use rulevm_compiler::check::check;
use rulevm_compiler::schema::SchemaId;
use rulevm_vm::{Datum, Model, RunOptions};

use super::{ENGINES, Rules, evaluate, model, with_library};

const FOOT: &str = "IFCCONVERSIONBASEDUNIT(#8,.LENGTHUNIT.,'FOOT',#9)";

/// The same door, 762 by 2000 mm, in a project whose length unit is `unit`, of `size` metres.
fn door(unit: &str, size: f64) -> Model {
    let [width, height, riser, tread, depth] = [0.762, 2.0, 0.18, 0.29, 0.05].map(|metres| metres / size);
    model(&format!(
        "#1=IFCPROJECT('0YvctVUKr0kugbFTf53O9L',$,'p',$,$,$,$,$,#2);
         #2=IFCUNITASSIGNMENT((#3,#4,#5,#10));
         #3={unit};
         #4=IFCSIUNIT(*,.AREAUNIT.,$,.SQUARE_METRE.);
         #5=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.DEGREE_CELSIUS.);
         #6=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.);
         #7=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
         #8=IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0);
         #9=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(0.3048),#7);
         #10=IFCSIUNIT(*,.MASSUNIT.,$,.GRAM.);
         #20=IFCDOOR('1YvctVUKr0kugbFTf53O9L',$,'D',$,$,$,$,$,{height:?},{width:?},$,$,$);
         #21=IFCRELDEFINESBYPROPERTIES('2YvctVUKr0kugbFTf53O9L',$,$,$,(#20),#22);
         #22=IFCPROPERTYSET('3YvctVUKr0kugbFTf53O9L',$,'P',$,(#23,#24,#25,#26,#27,#28,#29,#30,#31));
         #23=IFCPROPERTYSINGLEVALUE('Riser',$,IFCPOSITIVELENGTHMEASURE({riser:?}),$);
         #24=IFCPROPERTYSINGLEVALUE('Tread',$,IFCLENGTHMEASURE({tread:?}),$);
         #25=IFCPROPERTYSINGLEVALUE('Own',$,IFCLENGTHMEASURE(25.),#6);
         #26=IFCPROPERTYSINGLEVALUE('Real',$,IFCREAL(900.),$);
         #27=IFCPROPERTYSINGLEVALUE('Area',$,IFCAREAMEASURE(1.524),$);
         #28=IFCPROPERTYSINGLEVALUE('Heat',$,IFCTHERMODYNAMICTEMPERATUREMEASURE(-5.),$);
         #29=IFCPROPERTYSINGLEVALUE('Mass',$,IFCMASSMEASURE(25000.),$);
         #30=IFCPROPERTYLISTVALUE('List',$,(IFCLENGTHMEASURE(10.),IFCLENGTHMEASURE(30.)),#6);
         #31=IFCPROPERTYSINGLEVALUE('Rating',$,IFCLABEL('1 h'),$);
         #40=IFCRELDEFINESBYPROPERTIES('0ZvctVUKr0kugbFTf53O9L',$,$,$,(#20),#41);
         #41=IFCELEMENTQUANTITY('1ZvctVUKr0kugbFTf53O9L',$,'Q',$,$,(#42,#43,#44));
         #42=IFCQUANTITYLENGTH('Depth',$,$,{depth:?},$);
         #43=IFCQUANTITYAREA('Face',$,$,1.524,$);
         #44=IFCQUANTITYLENGTH('Width',$,#6,76.2,$);"
    ))
}

fn in_millimetres() -> Model {
    door("IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.)", 0.001)
}

const DEFINITIONS: &str = r#"
    fn p(d: IfcDoor, name: text) -> value = d.property("P", name)
    fn leaf(d: IfcDoor) -> number = d.OverallWidth * d.OverallHeight
    fn stride(d: IfcDoor) -> number = 2 * d.p("Riser") + d.p("Tread")
    fn is_wide(width: length) -> bool = width >= 762 mm
    fn width_of(d: IfcDoor) -> length = d.OverallWidth
    derive Girth(it: IfcDoor) -> number = 2 * (.OverallWidth + .OverallHeight)
    let widths = IfcDoor.OverallWidth
    let all_risers = IfcDoor.sum(d => d.p("Riser") * 2)
    let least = 30 inch
    table limits {
      | name | least  | most [ft] | rating |
      | D    | 762 mm | 2.5       | 1 h    |
      | E    | 1 m    | 900 mm    | 2 h    |
    }
"#;

/// Checks that each condition is true of the door, in all three models and on every engine.
fn hold(conditions: &[&str]) {
    let rule = |(number, condition)| format!("rule R{number} \"t\" {{ given IfcDoor then {condition} }}\n");
    let rules = Rules::new(&(conditions.iter().enumerate().map(rule).collect::<String>() + DEFINITIONS));
    for model in [in_millimetres(), door("IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)", 1.0), door(FOOT, 0.3048)] {
        for &engine in ENGINES {
            let outcomes = rules.run(&model, RunOptions { engine, ..RunOptions::default() });
            for (condition, outcome) in conditions.iter().zip(outcomes) {
                assert!(outcome.reached && outcome.count == 0, "{condition}: {outcome:?}");
            }
        }
    }
}

#[test]
fn the_exact_limit_is_met_and_not_passed() {
    hold(&[
        ".OverallWidth >= 762 mm and .OverallWidth <= 30 inch and .OverallWidth == 2.5 ft",
        "not (.OverallWidth > 762 mm) and not (.OverallWidth < 0.762m) and not (.OverallWidth != 76.2 cm)",
        ".OverallWidth < 762.001 mm and .OverallWidth > 761.999 mm and 763 mm > .OverallWidth",
        ".OverallWidth - 762 mm >= 0 and .OverallWidth - 762 mm <= 0",
        ".OverallWidth in [700 mm, 30 inch] and .OverallWidth not in [761 mm]",
        "match .OverallWidth { 1 m => false, 762 mm => true }",
    ]);
}

#[test]
fn properties_and_quantities_have_their_own_units() {
    hold(&[
        r#".p("Tread") == 290 mm and .p("Own") == 250 mm and .p("Mass") == 25 kg"#,
        r#".p("Own") + .p("Tread") == 540 mm and .stride == 650 mm"#,
        r#".p("Own") < .p("Tread") and .p("Own") > .p("Riser") and 1 m > 0"#,
        r#".p("Heat") == -5 degC and .p("Heat") == 23 degF and .p("Heat") + 5 K == 0 °C"#,
        r#".find_property("P", "List").ListValues.sum == 0.4 m"#,
        r#".find_property("P", "Own").NominalValue as number == 250 mm"#,
        r#".quantity("Q", "Depth") == 50 mm and .quantity("Q", "Face") == 1.524 m2"#,
        r#".quantity("Q", "Width") - .OverallWidth == 0 mm"#,
        r#".property_in_si("P", "Own") == 250 mm and .OverallWidth.metres == 762 mm"#,
        r#".p("Tread").metres == 290 mm and .OverallWidth * metres_per_unit == 762 mm"#,
        r#".p("Area") / .leaf == 100 percent and .p("Area") / .OverallWidth == 2 m"#,
        r#"round(.p("Own") / 1 mm) == 250 and round(.p("Heat") / 1 degF) == 23"#,
    ]);
}

#[test]
fn what_measures_something_else_is_unknown() {
    hold(&[
        r#"(.p("Real") >= 1 mm) is absent and (.p("Area") >= 1 mm) is absent"#,
        r#"(2 * .p("Real") >= 1 mm) is absent and (.p("Area") + .p("Tread") >= 1 mm) is absent"#,
        r#"(.quantity("Q", "Face") >= 1 mm) is absent and (.p("Rating") >= 1 mm) is absent"#,
        r#".p("Real") * 1 mm == 0.9 m"#,
    ]);
}

#[test]
fn units_pass_through_lists_records_and_functions() {
    hold(&[
        ".OverallWidth * .OverallHeight == 1.524 m2 and .leaf == 1.524 m2 and .Girth == 5524 mm",
        r#"[.OverallWidth, .p("Own"), .p("Tread")].min == 250 mm and [.OverallWidth, 1 m].max == 1000 mm"#,
        r#"greater(.p("Own"), .p("Riser")) == 250 mm and within(.OverallWidth, 760 mm, 2 mm)"#,
        r#"abs(.p("Riser") - .OverallWidth) == 582 mm and is_close(.OverallWidth, 760 mm, 0.01, 0)"#,
        "sqrt(.OverallHeight * .OverallHeight) == 2 m and pow(.OverallHeight, 3) == 8 m3",
        "{w: .OverallWidth, d: it}.w == least and widths.sum == least and all_risers == 360 mm",
        "is_wide(.OverallWidth) and not is_wide(.p(\"Own\")) and .width_of == 0.762",
        "widths.fold(0, (total, w) => total + w) == 762 mm",
        "widths.fold(1 m, (total, w) => total + w) == 1762 mm",
        r#"(.p("None") ?? .OverallWidth) == 762 mm and (if .Name == "D" then .OverallWidth else 1 m) == 762 mm"#,
        "within(sin(30 deg), 0.5, 1e-12) and atan2(.OverallHeight, 2 m) == 45°",
        "let row = limits.lookup(.Name).first; .OverallWidth >= row.least and .OverallWidth == row.most",
        r#"limits.least.max == 1 m and limits.most.max == 0.9 m and .p("Rating") == limits.first.rating"#,
    ]);
}

#[test]
fn a_bare_number_stays_in_the_models_unit() {
    let model = in_millimetres();
    for beside in ["true", "1 m > 0"] {
        let query = format!(
            r#"let d = IfcDoor.first; {beside} and d.OverallHeight == 2000 and d.property("P", "Own") == 25
               and d.property("P", "Own") * 2 == 50 and d.OverallHeight * d.OverallHeight == 4e6"#
        );
        assert_eq!(evaluate(&model, &query), Ok(Datum::Bool(true)), "{beside}");
    }
}

#[test]
fn findings_are_in_the_rules_unit() {
    let cases = [
        (".OverallWidth >= 900 mm", "", "at least 900 mm", "762 mm"),
        (
            "3 ft <= .OverallWidth else \"It is {.OverallWidth} wide.\"",
            "It is 2.5 ft wide.",
            "at least 3 ft",
            "2.5 ft",
        ),
        (".OverallWidth > 1 m else \"{.OverallWidth} cm\"", "76.2 cm", "more than 1 m", "0.762 m"),
        (".OverallWidth >= 762.0001 mm", "", "at least 762.0001 mm", "762 mm"),
        (".leaf >= 1.85 m2", "", "at least 1.85 m2", "1.524 m2"),
        (".p(\"Heat\") >= 20 degC else \"{.p(\"Heat\")}\"", "-5 degC", "at least 20 degC", "-5 degC"),
        (".p(\"Real\") >= 1 mm", "", "at least 1 mm", "IfcReal(900), which is not a length"),
        (".OverallWidth in [1 m, 2 m]", "", "one of [1 m, 2 m]", "0.762 m"),
        (".OverallWidth / .OverallHeight >= 50 percent", "", "at least 50%", "38.1%"),
    ];
    for (check, message, expected, observed) in cases {
        let rules = Rules::new(&format!("rule A \"t\" {{ given IfcDoor then {check} }} {DEFINITIONS}"));
        let finding = rules.run(&door(FOOT, 0.3048), RunOptions::default()).remove(0).findings.remove(0);
        let found = [finding.message, finding.expected, finding.observed].map(Option::unwrap_or_default);
        assert_eq!(found, [message, expected, observed], "{check}");
    }
}

#[test]
fn units_that_cannot_fit_do_not_compile() {
    let cases = [
        (".OverallWidth >= 1 m2", 130),
        (".leaf >= 900 mm", 130),
        (".OverallWidth + 1 kg > 0", 130),
        (".quantity(\"Q\", \"NetArea\") > 1 m", 130),
        ("within(.OverallWidth, 1 m2, 1 mm)", 130),
        ("is_wide(.leaf)", 130),
        ("20 degC - .p(\"Heat\") < 5 degC", 130),
        ("limits.first.least > 1 kg", 130),
        (".OverallWidth + 10 mm > 900", 131),
        (".OverallWidth + 50 > 900 mm", 131),
        ("count(widths) > 1 m", 131),
        ("round(900 mm) > 1", 131),
        ("[1 m, 2].max > 0", 131),
    ];
    for (condition, code) in cases {
        let sources =
            with_library(&format!("rule A \"t\" {{ given IfcDoor then {condition} }} {DEFINITIONS}"));
        let mut errors = check(&sources, &[SchemaId::Ifc4], false).diagnostics;
        errors.retain(|error| error.is_error());
        assert_eq!(errors.iter().map(|error| error.code.0).collect::<Vec<_>>(), [code], "{condition}");
    }
}
