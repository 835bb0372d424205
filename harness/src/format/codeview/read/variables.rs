//! Reads the records of local variables, and of the ranges in which each has a location.

use super::module::Module;
use super::record::{Record, after_number, name};
use crate::bytes::{Cursor, ReadError};
use crate::format::codeview::records::*;
use crate::format::codeview::rules::BAD_GAP;
use crate::model::{Location, PcRange, Place, RangeSet, Variable};

/// The variables of one scope, while its records are read.
#[derive(Default)]
pub struct ScopeVariables {
    /// Those of `S_LOCAL` records.
    locals: Vec<Variable>,
    /// Those whose record has one place for the whole scope.
    placed: Vec<Variable>,
    /// Whether a range record would be about the last local.
    is_after_local: bool,
}

impl ScopeVariables {
    /// Any record that opens or closes no scope. `scope` has the pcs of the one that it stands in.
    pub fn add(&mut self, module: &Module<'_>, mut record: Record<'_>, scope: &RangeSet) -> Result<(), ReadError> {
        let was_after_local = std::mem::take(&mut self.is_after_local);
        let (place, name_at) = match record.kind {
            S_LOCAL => {
                let mut fields = record.after(4)?;
                let flags = fields.le16()?;
                let (parameter, is_artificial) = (flags & IS_PARAMETER != 0, flags & IS_COMPILER_GENERATED != 0);
                self.locals.push(Variable { parameter, is_artificial, ..Variable::new(name(fields)?, scope.clone()) });
                self.is_after_local = true;
                return Ok(());
            }
            S_DEFRANGE..=S_DEFRANGE_REGISTER_REL | S_DEFRANGE_REGISTER_REL_INDIR => {
                self.is_after_local = was_after_local;
                if was_after_local && let Some(local) = self.locals.last_mut() {
                    local.locations.push(location(module, record, scope)?);
                }
                return Ok(());
            }
            S_REGISTER => (Place::Register(record.after(4)?.le16()?.into()), record.after(6)?),
            S_BPREL32 => (Place::Frame(record.fields.le32()?.cast_signed().into()), record.after(4)?),
            S_REGREL32 => (Place::Computed, record.after(10)?),
            S_REGREL32_INDIR => (Place::Computed, record.after(14)?),
            S_CONSTANT => (Place::Constant, after_number(record.after(4)?)?),
            S_LDATA32 | S_GDATA32 | S_LTHREAD32 | S_GTHREAD32 => (Place::Static, record.after(10)?),
            _ => return Ok(()),
        };
        // clang lists the statics of an inlined function with those of the physical one.
        let may_be_callees = place == Place::Static;
        let locations = vec![Location { ranges: scope.clone(), place }];
        self.placed.push(Variable { locations, may_be_callees, ..Variable::new(name(name_at)?, scope.clone()) });
        Ok(())
    }

    /// clang moves the variables of blocks up, so one scope may have namesakes. The later then hides the earlier only where it
    /// has a location. And MSVC lists a parameter twice: with its ranges, and with the slot that it would have had.
    pub fn finish(self, wants_declarations: bool) -> Vec<Variable> {
        let Self { locals: mut all, mut placed, .. } = self;
        all.sort_by(|a, b| a.name.cmp(&b.name));
        placed.retain(|variable| {
            let is_slot = !matches!(variable.locations[0].place, Place::Constant | Place::Static);
            !is_slot || all.binary_search_by(|local| local.name.cmp(&variable.name)).is_err()
        });
        // A constant has no ranges to tell it from its namesakes by, so it hides none.
        all.splice(..0, placed);
        all.retain(|variable| !variable.name.is_empty());
        all.sort_by(|a, b| a.name.cmp(&b.name));
        for index in 0..all.len() {
            all[index].merge_locations();
            all[index].is_artificial &= wants_declarations;
            all[index].may_be_callees &= wants_declarations;
            if index > 0 && all[index - 1].name == all[index].name {
                all[index].in_scope = all[index].available();
            }
        }
        all
    }
}

fn location(module: &Module<'_>, record: Record<'_>, scope: &RangeSet) -> Result<Location, ReadError> {
    let first = { record.fields }.le32()?;
    let (place, range_at) = match record.kind {
        S_DEFRANGE_REGISTER => (Place::Register(first & 0xffff), 4),
        S_DEFRANGE_FRAMEPOINTER_REL => (Place::Frame(first.cast_signed().into()), 4),
        S_DEFRANGE_FRAMEPOINTER_REL_FULL_SCOPE => {
            return Ok(Location { ranges: scope.clone(), place: Place::Frame(first.cast_signed().into()) });
        }
        S_DEFRANGE => (Place::Computed, 4),
        S_DEFRANGE_REGISTER_REL_INDIR => (Place::Computed, 12),
        _ => (Place::Computed, 8),
    };
    Ok(Location { ranges: range_without_gaps(module, record.after(range_at)?)?, place })
}

fn range_without_gaps(module: &Module<'_>, mut fields: Cursor<'_>) -> Result<RangeSet, ReadError> {
    let Some(start) = module.address(&mut fields)? else { return Ok(RangeSet::default()) };
    let (whole, mut gaps) = (PcRange::new(start.0, start.0 + u64::from(fields.le16()?)), Vec::new());
    while fields.rest().len() >= 4 {
        let (offset, length) = (start.0 + u64::from(fields.le16()?), u64::from(fields.le16()?));
        gaps.push(PcRange::new(offset, offset + length));
    }
    if let Some(gap) = gaps.iter().find(|gap| gap.end > whole.end) {
        module.report(&BAD_GAP, format!("the range {whole} has the gap {gap}"));
    }
    Ok(if gaps.is_empty() { whole.into() } else { RangeSet::from(whole).difference(&RangeSet::drain(&mut gaps)) })
}
