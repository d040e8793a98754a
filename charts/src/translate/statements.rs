//! Translates statements and functions.

use super::Translated;
use super::numbers::{Code, signed};
use super::unit::Unit;
use crate::ast::{Block, Comparison, Expr, Kind, Statement, Test};
use crate::chart::{DataId, NodeId, Owner};
use crate::coverage::Counted;
use crate::types::Type;
use crate::value::Value;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

impl Unit<'_> {
    pub(super) fn block(&mut self, block: &Block) -> Translated {
        block.iter().map(|statement| self.statement(statement)).collect()
    }

    /// Data with no stated type must get the same type every time.
    fn check_inherited(&self, data: DataId, given: &Type, at: &Expr) -> Translated<()> {
        let declaration = &self.chart.data[data];
        match declaration.ty.is_none()
            && declaration.element.is_none()
            && self.data_type(data) != *given
        {
            true => self.cannot(
                at,
                &format!(
                    "`{}` is `{given}` here and `{}` elsewhere; state its type",
                    declaration.name,
                    self.data_type(data)
                ),
            ),
            false => Ok(()),
        }
    }

    pub(super) fn assigned(&mut self, data: DataId, value: &Expr) -> Translated<Code> {
        self.check_inherited(data, &self.type_of(value)?, value)?;
        self.value_as(value, &self.data_type(data))
    }

    fn is_slice(&self, target: &Expr) -> Translated<bool> {
        Ok(matches!(target.kind, Kind::Index(..))
            && matches!(self.type_of(target)?, Type::Array(..)))
    }

    fn store(&mut self, target: &Expr, value: Code) -> Translated {
        if self.is_slice(target)? {
            return self.cannot(target, "a slice takes no output of a call; assign it by itself");
        }
        if let Kind::Data(data) = target.kind {
            self.check_inherited(data, &value.ty, target)?;
        }
        let place = self.value(target)?;
        let value = self.convert(value, &place.ty, target)?;
        let durations = self.follow_durations();
        Ok(quote!(#place = #value; #durations))
    }

    fn statement(&mut self, statement: &Statement) -> Translated {
        Ok(match statement {
            &Statement::Assign(ref target, ref value, Some(decision))
                if !self.is_slice(target)? =>
            {
                let code = self.decided(value, decision)?;
                self.store(target, code)?
            }
            Statement::Assign(target, value, _) if self.is_slice(target)? => {
                if matches!(statement, Statement::Assign(.., Some(_)))
                    && !self.shared.targets.is_empty()
                {
                    return self.cannot(target, "a slice takes a decision");
                }
                let assignments = self.assign_slice(target, value)?;
                let durations = self.follow_durations();
                quote!(#assignments #durations)
            }
            Statement::Assign(target, value, _) => {
                let place = self.value(target)?;
                let value = if let Kind::Data(data) = target.kind {
                    self.assigned(data, value)?
                } else {
                    self.value_as(value, &place.ty)?
                };
                let durations = self.follow_durations();
                quote!(#place = #value; #durations)
            }
            Statement::AssignAll(targets, Expr { kind: Kind::Call(function, arguments), .. }) => {
                let outputs: &[DataId] = &self.chart.nodes[*function].function.outputs;
                let call = self.call(*function, arguments, false)?;
                let variables: Vec<Ident> = (1..=outputs.len())
                    .map(|number| self.variable(&format!("output_{number}")))
                    .collect();
                let store = |((target, &output), name): ((&Expr, &DataId), &Ident)| {
                    self.store(target, Code::new(quote!(#name), self.data_type(output)))
                };
                let stores = targets
                    .iter()
                    .zip(outputs)
                    .zip(&variables)
                    .map(store)
                    .collect::<Translated>()?;
                quote!(let (#(#variables),*) = #call; #stores)
            }
            Statement::Evaluate(Expr { kind: Kind::Call(function, arguments), .. }) => {
                self.call(*function, arguments, false).map(|call| quote!(#call;))?
            }
            Statement::Evaluate(expr @ Expr { kind: Kind::Message(..), .. }) => {
                self.value(expr).map(|code| quote!(#code;))?
            }
            // What it prints is still computed, as that may fail or have effects.
            Statement::Evaluate(
                print @ Expr { kind: Kind::BuiltIn("fprintf" | "disp", arguments), .. },
            ) => {
                let computed = arguments
                    .iter()
                    .filter(|argument| !matches!(argument.kind, Kind::Literal(_) | Kind::Data(_)));
                let codes: Vec<Code> =
                    computed.map(|argument| self.value(argument)).collect::<Translated<_>>()?;
                let comment =
                    self.shared.comment(format!("Only in simulation: {}", print.snippet.text()));
                quote!(#comment #(let _ = #codes;)*)
            }
            Statement::Evaluate(expr) | Statement::AssignAll(_, expr) => {
                self.value(expr).map(|code| quote!(let _ = #code;))?
            }
            Statement::Send(event, state, snippet) => self.send(*event, *state, snippet)?,
            Statement::If(test, then, otherwise) => {
                let condition = self.decided(&test.expr, test.decision)?;
                let then = self.block(then)?;
                let otherwise = self.block(otherwise)?;
                quote!(if #condition { #then } else { #otherwise })
            }
            Statement::While(test, body) => {
                let condition = self.decided(&test.expr, test.decision)?;
                let body = self.block(body)?;
                quote!(while #condition { #body })
            }
            Statement::For(variable, test, body) => {
                let item = self.variable("item");
                let (items, ty) = self.items(&test.expr)?;
                let value = self.convert(
                    Code::new(quote!(#item), ty),
                    self.type_of(&test.expr)?.element(),
                    variable,
                )?;
                let store = self.store(variable, value)?;
                let body = self.block(body)?;
                let probe = self.probe(Counted::Outcome(test.decision, 0));
                quote!(for #item in #items { #probe #store #body })
            }
            Statement::Switch(test, cases, otherwise) => self.switch(test, cases, otherwise)?,
            Statement::Break => quote!(break;),
            Statement::Continue => quote!(continue;),
            Statement::Return => self.leave(),
        })
    }

    /// What `for` goes through, and the type of its items.
    fn items(&mut self, expr: &Expr) -> Translated<(TokenStream, Type)> {
        let Kind::Range(parts) = &expr.kind else {
            let code = self.value(expr)?;
            return match &code.ty {
                Type::Array(element, dimensions, _) if dimensions.len() == 1 => {
                    Ok((quote!(#code), (**element).clone()))
                }
                _ => self.cannot(expr, "`for` takes a range or a vector"),
            };
        };
        let codes: Vec<Code> =
            parts.iter().map(|part| self.value(part)).collect::<Translated<_>>()?;
        let whole = |part: &Expr| Value::Double(self.types.fixed(part, self.language())?).whole();
        let step = if let [_, step, _] = &parts[..] { whole(step) } else { Some(1) };
        let first = codes[0].clone();
        let mut last = codes[codes.len() - 1].clone();
        let Some(step) =
            step.filter(|&step| step != 0 && first.fits(&signed(64)) && !expr.has_effects())
        else {
            return self.cannot(
                expr,
                "a range needs an integer as its start, a whole number as its step, and no call",
            );
        };
        if !last.fits(&signed(64)) {
            let helper = self.helper(if step > 0 { "floor" } else { "ceil" });
            let real = self.convert(last, &Type::Double, expr)?;
            last = Code::new(quote!(#helper(#real) as i64), signed(64));
        }
        let ty = super::numbers::exact_type(&first, &last)
            .filter(|ty| matches!(ty, Type::Int(_)))
            .unwrap_or(signed(64));
        let (first, last) = self.both(first, last, &ty, expr)?;
        let range =
            if step > 0 { quote!((#first..=#last)) } else { quote!((#last..=#first).rev()) };
        let stride = Literal::i128_unsuffixed(step.abs());
        Ok((if step.abs() == 1 { range } else { quote!(#range.step_by(#stride)) }, ty))
    }

    fn switch(
        &mut self,
        subject: &Test,
        cases: &[(Vec<Expr>, Block)],
        otherwise: &Block,
    ) -> Translated {
        let name = self.variable("subject");
        let value = self.value(&subject.expr)?.typed();
        let mut chain = TokenStream::new();
        for (case, (candidates, body)) in cases.iter().enumerate() {
            let is_equal = |candidate: &Expr| {
                self.value(candidate).and_then(|code| {
                    self.compare(
                        Comparison::Equal,
                        Code::new(quote!(#name), value.ty.clone()),
                        code,
                        candidate,
                    )
                })
            };
            let tests: Vec<Code> = candidates.iter().map(is_equal).collect::<Translated<_>>()?;
            let body = self.block(body)?;
            let probe = self.probe(Counted::Outcome(subject.decision, case));
            chain
                .extend((!tests.is_empty()).then(|| quote!(if #(#tests)||* { #probe #body } else)));
        }
        let probe = self.probe(Counted::Outcome(subject.decision, cases.len()));
        let otherwise = self.block(otherwise)?;
        Ok(quote!(let #name = #value; #chain { #probe #otherwise }))
    }

    /// The value of the function that is being translated.
    fn result(&self) -> TokenStream {
        let outputs =
            self.chart.nodes[self.state].function.outputs.iter().map(|&data| self.name_of(data));
        if outputs.len() == 0 { TokenStream::new() } else { quote!((#(#outputs),*)) }
    }

    pub(super) fn leave(&self) -> TokenStream {
        let result = self.result();
        quote!(return #result;)
    }

    pub(super) fn function_item(&mut self, index: NodeId, name: &Ident) -> Translated {
        let chart = self.chart;
        let node = &self.chart.nodes[index];
        let statements = chart.statements().into_iter().map(|(_, statement)| statement);
        let assigned: Vec<DataId> =
            statements.flat_map(Statement::targets).filter_map(Expr::root).collect();
        let mut declared = |data: DataId| -> Translated {
            let name = self.name_of(data);
            let ty = self.shared.ty(&self.data_type(data), &chart.data[data].place)?;
            let mutable = assigned.contains(&data).then(|| quote!(mut));
            let start = self.start_value(data)?;
            Ok(if node.function.inputs.contains(&data) {
                quote!(#mutable #name: #ty)
            } else {
                quote!(let #mutable #name: #ty = #start;)
            })
        };
        let inputs: Vec<TokenStream> =
            node.function.inputs.iter().copied().map(&mut declared).collect::<Translated<_>>()?;
        let others = node
            .function
            .frame
            .iter()
            .copied()
            .filter(|data| !node.function.inputs.contains(data))
            .map(declared)
            .collect::<Translated>()?;
        let types = node
            .function
            .outputs
            .iter()
            .map(|&data| self.shared.ty(&self.data_type(data), &chart.data[data].place));
        let returned = match &types.collect::<Translated<Vec<TokenStream>>>()?[..] {
            [] => None,
            [only] => Some(quote!(-> #only)),
            several => Some(quote!(-> (#(#several),*))),
        };
        let word = if node.kind == crate::chart::NodeKind::Script {
            "MATLAB Function"
        } else {
            "Graphical Function"
        };
        let trace = self.trace(word, Owner::Node(index));
        let flow = self.flow_alone(&node.defaults)?;
        let script = self.block(&node.function.script)?;
        let result = self.result();
        let probe = self.probe(Counted::Called(index));
        Ok(quote! {
            fn #name(&mut self, #(#inputs),*) #returned { #trace #probe #others #flow #script #result }
        })
    }
}
