//! How fine and how large a mesh may be made.

use std::f64::consts::FRAC_PI_2;

/// How closely chords follow a curve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fineness {
    pub deviation: f64,
    /// The fewest chords for a quarter of a circle, which keeps the area of a small one. With 0 there is no such
    /// floor.
    pub per_quarter: u32,
}

impl Fineness {
    /// The most chords for one arc. Beyond them the deviation is not kept.
    const MOST_CHORDS: f64 = 4096.0;

    pub fn within(deviation: f64) -> Fineness {
        Fineness { deviation, per_quarter: 0 }
    }

    /// The number of chords for an arc, at least 1.
    pub fn chords(self, angle: f64, radius: f64) -> u32 {
        // A chord over the angle a of a circle of radius r misses it by r (1 - cos(a / 2)).
        let step = 2.0 * (1.0 - self.deviation / radius).max(0.5).acos();
        let count = match self.per_quarter {
            0 => angle.abs() / step,
            // Whole quarters put a corner at each end of a circle's axes. A rounded angle must not add a chord.
            least => angle.abs() / FRAC_PI_2 * (FRAC_PI_2 / step).ceil().max(least.into()) - 1e-3,
        };
        if count >= 1.0 { count.ceil().min(Self::MOST_CHORDS) as u32 } else { 1 }
    }

    /// Whether a curve that misses a chord of some length by so much needs a shorter one.
    pub fn is_coarse(self, miss: f64, chord: f64) -> bool {
        let is_bent = 8.0 * miss * f64::from(self.per_quarter) > FRAC_PI_2 * chord;
        miss > self.deviation || (is_bent && miss > self.deviation / 1000.0)
    }
}

/// Why a mesh could not be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trouble {
    OverBudget,
    /// An operand that needs an inside has none.
    Open,
    /// The input describes no shape.
    Degenerate,
    /// The calculation gave no answer, or one that cannot be right.
    Failed,
}

/// The triangles that may still be made or worked through.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget(pub u64);

impl Budget {
    pub fn spend(&mut self, triangles: usize) -> Result<(), Trouble> {
        self.0 = self.0.checked_sub(triangles as u64).ok_or(Trouble::OverBudget)?;
        Ok(())
    }
}
