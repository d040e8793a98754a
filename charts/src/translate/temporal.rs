//! Translates temporal logic and change detection into counters and stored values.

use super::Translated;
use super::numbers::Code;
use super::unit::{Field, Unit};
use crate::ast::{Base, Change, Comparison, Expr, Kind, Temporal};
use crate::chart::Scope;
use crate::types::Type;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// The share of a period by which a time may miss a step, and still be that step's.
const SLACK: f64 = 1e-6;

/// So many steps last so many units, if one of the two numbers is 1. A delay in whole units can
/// then be counted without floats, which a proof cannot see through.
fn whole_ratio(base: Base, period: f64) -> Option<[u32; 2]> {
    let Base::Time(units_in_a_second) = base else { return Some([1, 1]) };
    let whole = |ratio: f64| {
        ((1.0..0.5 / SLACK).contains(&ratio.round())
            && (ratio - ratio.round()).abs() < 1e-12 * ratio)
            .then_some(ratio.round() as u32)
    };
    let units_in_a_step = period * units_in_a_second;
    whole(units_in_a_step)
        .map(|units| [1, units])
        .or_else(|| Some([whole(1.0 / units_in_a_step)?, 1]))
}

fn scaled(number: TokenStream, factor: u32) -> TokenStream {
    let literal = Literal::u32_unsuffixed(factor);
    if factor == 1 { number } else { quote!(#number * #literal) }
}

impl Unit<'_> {
    fn counter(&mut self, base: Base) -> TokenStream {
        let name = self.field(if let Base::Time(_) = base {
            Field::Steps(self.state)
        } else {
            Field::Ticks(self.state)
        });
        quote!(self.#name)
    }

    fn fixed(&self, limit: &Expr) -> Option<f64> {
        match &limit.kind {
            Kind::Literal(value) => value.real().ok(),
            &Kind::Data(data)
                if matches!(self.chart.data[data].scope, Scope::Constant | Scope::Parameter) =>
            {
                self.chart.data[data].start_value().real().ok()
            }
            _ => None,
        }
    }

    pub(super) fn temporal(
        &mut self,
        operator: Temporal,
        limit: &Expr,
        base: Base,
        expr: &Expr,
    ) -> Translated {
        // A counter that goes round keeps the states finite, which a search for livelocks needs.
        let rounds =
            self.fixed(limit).filter(|rounds| (2.0..1e9).contains(rounds) && rounds.fract() == 0.0);
        if let (Temporal::Every, Base::Tick, Some(ticks)) = (operator, base, rounds) {
            let name = self.field(Field::Phase(self.state, ticks as u32));
            let ticks = Literal::u32_unsuffixed(ticks as u32);
            return Ok(quote!(self.#name == #ticks));
        }
        let counter = self.counter(base);
        let period = self.period.unwrap_or(1.0);
        let in_steps = |stated: f64| {
            if let Base::Time(units) = base {
                (stated / units / period - SLACK).ceil()
            } else {
                stated
            }
        };
        let symbol: TokenStream =
            [">=", "<", "==", "=="][operator as usize].parse().unwrap_or_default();
        if let Some(steps) = self
            .fixed(limit)
            .map(in_steps)
            .filter(|steps| (1.0..1e15).contains(steps) && steps.fract() == 0.0)
        {
            let steps = Literal::u64_unsuffixed(steps as u64);
            return Ok(if operator == Temporal::Every {
                quote!(#counter > 0 && #counter % #steps == 0)
            } else {
                quote!(#counter #symbol #steps)
            });
        }
        if let (Type::Int(_), Some([steps, units])) =
            (self.type_of(limit)?, whole_ratio(base, period))
            && operator != Temporal::Every
        {
            let ty = self.type_of(limit)?;
            let stated = self.value_as(limit, &ty)?;
            let counted = scaled(quote!(i128::from(#counter)), units);
            let wanted = scaled(quote!(i128::from(#stated)), steps);
            return Ok(quote!(#counted #symbol #wanted));
        }
        let stated = self.value_as(limit, &Type::Double)?;
        match (operator, base) {
            (Temporal::Every, Base::Tick) if !limit.has_effects() => {
                Ok(quote!(#counter > 0 && #stated > 0.0 && #counter as f64 % #stated == 0.0))
            }
            (Temporal::Every, _) => self.cannot(expr, "it needs a constant period"),
            (_, Base::Time(units)) => {
                let [units, period, slack] = [units, period, SLACK].map(Literal::f64_unsuffixed);
                Ok(quote!((#counter as f64) #symbol #stated / #units / #period - #slack))
            }
            _ => Ok(quote!((#counter as f64) #symbol #stated)),
        }
    }

    pub(super) fn temporal_count(&mut self, base: Base, ty: &Type) -> TokenStream {
        let counter = self.counter(base);
        match base {
            Base::Time(units) => {
                let [step, unit] = [(self.period.unwrap_or(1.0) * 1e9).round(), 1e9 / units]
                    .map(Literal::f64_unsuffixed);
                quote!(#counter as f64 * #step / #unit)
            }
            _ if ty.is_float() => quote!(#counter as f64),
            _ => quote!(#counter.min(u64::from(u32::MAX)) as u32),
        }
    }

    pub(super) fn has_changed(
        &mut self,
        change: Change,
        index: usize,
        other: Option<&Expr>,
        expr: &Expr,
    ) -> Translated {
        let before = self.field(Field::Before(index));
        let now = self.field(Field::Now(index));
        let Some(other) = other else { return Ok(quote!(self.#before != self.#now)) };
        let compared = if change == Change::From { &before } else { &now };
        let stored = Code::new(quote!(self.#compared), self.type_of(&self.chart.watched[index])?);
        let other = self.value(other)?;
        let is_equal = self.compare(Comparison::Equal, stored, other, expr)?;
        Ok(quote!(self.#before != self.#now && #is_equal))
    }

    /// For the start of the first step, and of every step.
    pub(super) fn sampling(&mut self) -> Translated<[TokenStream; 2]> {
        let mut first = TokenStream::default();
        let mut each = TokenStream::default();
        for (index, watched) in self.chart.watched.iter().enumerate() {
            let before = self.field(Field::Before(index));
            let now = self.field(Field::Now(index));
            let value = self.value(watched)?;
            first.extend(quote!(self.#before = #value; self.#now = #value;));
            each.extend(quote!(self.#before = self.#now; self.#now = #value;));
        }
        Ok([first, each])
    }
}
