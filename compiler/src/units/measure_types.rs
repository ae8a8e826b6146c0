//! What each of IFC's measure types measures.

use super::Dimension as D;

/// The dimension of a type such as `IfcPositiveLengthMeasure`. Counts, ratios, money and levels in decibels
/// have none.
pub fn dimension_of_measure(name: &str) -> Option<D> {
    Some(match name.strip_prefix("Ifc")?.strip_suffix("Measure")? {
        "Length" | "PositiveLength" | "NonNegativeLength" => D::LENGTH,
        "Area" => D::AREA,
        "Volume" | "SectionModulus" => D::VOLUME,
        "MomentOfInertia" => D::of(4, 0, 0),
        "SectionalAreaIntegral" => D::of(5, 0, 0),
        "WarpingConstant" => D::of(6, 0, 0),
        "PlaneAngle" | "PositivePlaneAngle" => D::ANGLE,
        "SolidAngle" => D::NONE.radians(2),
        "Curvature" => D::of(-1, 0, 0).radians(1),
        "AngularVelocity" => D::of(0, 0, -1).radians(1),
        "Mass" => D::MASS,
        "MassPerLength" => D::of(-1, 1, 0),
        "AreaDensity" => D::of(-2, 1, 0),
        "MassDensity" | "IonConcentration" => D::of(-3, 1, 0),
        "RotationalMass" => D::of(2, 1, 0),
        "MassFlowRate" => D::of(0, 1, -1),
        "Time" | "VaporPermeability" => D::TIME,
        "Frequency" | "RotationalFrequency" | "IntegerCountRate" | "RadioActivity" => D::of(0, 0, -1),
        "LinearVelocity" => D::of(1, 0, -1),
        "Acceleration" => D::of(1, 0, -2),
        "VolumetricFlowRate" | "MoistureDiffusivity" => D::of(3, 0, -1),
        "KinematicViscosity" => D::of(2, 0, -1),
        "DynamicViscosity" => D::of(-1, 1, -1),
        "IsothermalMoistureCapacity" => D::of(3, -1, 0),
        "Force" | "LinearMoment" => D::FORCE,
        "LinearForce" | "LinearStiffness" => D::of(0, 1, -2),
        "Pressure"
        | "PlanarForce"
        | "ModulusOfElasticity"
        | "ShearModulus"
        | "ModulusOfLinearSubgradeReaction"
        | "SoundPressure" => D::PRESSURE,
        "ModulusOfSubgradeReaction" => D::of(-2, 1, -2),
        "ModulusOfRotationalSubgradeReaction" => D::FORCE.radians(-1),
        "RotationalStiffness" => D::ENERGY.radians(-1),
        "WarpingMoment" => D::of(3, 1, -2),
        "Energy" | "Torque" => D::ENERGY,
        "HeatingValue" | "AbsorbedDose" | "DoseEquivalent" => D::of(2, 0, -2),
        "Power" | "SoundPower" => D::POWER,
        "HeatFluxDensity" => D::of(0, 1, -3),
        "ThermodynamicTemperature" => D::TEMPERATURE,
        "TemperatureGradient" => D::of(-1, 0, 0).kelvins(1),
        "TemperatureRateOfChange" => D::of(0, 0, -1).kelvins(1),
        "ThermalExpansionCoefficient" => D::NONE.kelvins(-1),
        "ThermalTransmittance" | "ThermalAdmittance" => D::of(0, 1, -3).kelvins(-1),
        "ThermalConductivity" => D::of(1, 1, -3).kelvins(-1),
        "ThermalResistance" => D::of(0, -1, 3).kelvins(1),
        "SpecificHeatCapacity" => D::of(2, 0, -2).kelvins(-1),
        "ElectricCurrent" => D::NONE.amperes(1),
        "ElectricCharge" => D::TIME.amperes(1),
        "ElectricVoltage" => D::POWER.amperes(-1),
        "ElectricResistance" => D::POWER.amperes(-2),
        "ElectricConductance" => D::of(-2, -1, 3).amperes(2),
        "ElectricCapacitance" => D::of(-2, -1, 4).amperes(2),
        "Inductance" => D::ENERGY.amperes(-2),
        "MagneticFlux" => D::ENERGY.amperes(-1),
        "MagneticFluxDensity" => D::of(0, 1, -2).amperes(-1),
        "AmountOfSubstance" => D::NONE.moles(1),
        "MolecularWeight" => D::MASS.moles(-1),
        "LuminousIntensity" => D::NONE.candelas(1),
        "LuminousFlux" => D::NONE.candelas(1).radians(2),
        "Illuminance" => D::of(-2, 0, 0).candelas(1).radians(2),
        _ => return None,
    })
}
