//! The types and globals of instances.

use super::{Instance, Lowering};
use crate::defs::{DefId, DefKind, STDLIB, Visibility};
use crate::name::intern;
use crate::traits::{Selection, Solver};
use crate::ty::*;
use gca_ir::*;
use rustc_hash::FxHashSet;

/// A type with more parts than this comes from instances that never end.
const LARGEST_TYPE: usize = 4096;

impl Lowering<'_> {
    /// The type with associated and opaque types worked out.
    pub(super) fn normalize(&mut self, ty: Ty) -> Ty {
        if !ty.has(HAS_PROJECTION | HAS_OPAQUE) {
            return ty;
        }
        *self.normalized.entry(ty).or_insert_with(|| {
            let mut solver = Solver::for_instance(self.context);
            let normalized = solver.normalize(ty);
            solver.settled(normalized)
        })
    }

    pub(super) fn is_too_large(types: &[Ty]) -> bool {
        types.iter().any(|ty| ty.exceeds(&mut { LARGEST_TYPE }))
    }

    pub(super) fn is_copy(&self, ty: Ty) -> bool {
        let goal = TraitRef { def: self.context.core("marker", "Copy"), arguments: vec![ty] };
        let mut solver = Solver::for_instance(self.context);
        matches!(solver.select(&goal), Selection::Impl(..) | Selection::Given)
    }

    /// The field types of a struct or variant.
    pub(super) fn fields(&mut self, def: DefId, arguments: &[Ty]) -> Vec<Ty> {
        self.context
            .field_types(def)
            .iter()
            .map(|ty| self.normalize(ty.substitute(arguments)))
            .collect()
    }

    /// The types that a value of this type holds directly.
    pub(super) fn parts(&mut self, ty: Ty) -> Vec<Ty> {
        match ty.head {
            Head::Tuple => ty.arguments.to_vec(),
            Head::Array | Head::Slice => vec![ty.arguments[0]],
            Head::Closure(..) => self.captures(ty).iter().map(|capture| capture.stored).collect(),
            Head::Data(def) if !Self::is_too_large(&[ty]) => {
                let shapes = self.context.defs[def].members().iter().copied().chain([def]);
                shapes.flat_map(|shape| self.fields(shape, ty.arguments)).collect()
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn holds(
        &mut self,
        outer: Ty,
        is_wanted: &dyn Fn(Ty) -> bool,
        seen: &mut FxHashSet<Ty>,
    ) -> bool {
        self.parts(outer)
            .into_iter()
            .any(|part| is_wanted(part) || seen.insert(part) && self.holds(part, is_wanted, seen))
    }

    pub(super) fn may_hold_cell(&mut self, ty: Ty) -> bool {
        let cell = Head::Data(self.context.core("cell", "Cell"));
        self.holds(
            Ty::new(Head::Tuple, &[ty]),
            &|part| part.head == cell,
            &mut FxHashSet::default(),
        )
    }

    /// Whether the type, or one that its values hold or refer to, is wanted.
    fn leads_to(
        &mut self,
        ty: Ty,
        is_wanted: &dyn Fn(Ty) -> bool,
        seen: &mut FxHashSet<Ty>,
    ) -> bool {
        is_wanted(ty)
            || seen.insert(ty)
                && self
                    .parts(ty)
                    .into_iter()
                    .chain(ty.pointee())
                    .any(|part| self.leads_to(part, is_wanted, seen))
    }

    pub(super) fn may_lead_to_cell(&mut self, ty: Ty) -> bool {
        let cell = Head::Data(self.context.core("cell", "Cell"));
        self.leads_to(
            ty,
            &|part| part.head == cell || matches!(part.head, Head::Dyn(_)),
            &mut FxHashSet::default(),
        )
    }

    /// Whether a value of the type may decide which function a call means.
    pub(super) fn may_lead_to_code(&mut self, ty: Ty) -> bool {
        let is_code = |part: Ty| {
            matches!(
                part.head,
                Head::FunctionPointer | Head::Function(_) | Head::Closure(..) | Head::Dyn(_)
            )
        };
        self.leads_to(ty, &is_code, &mut FxHashSet::default())
    }

    /// Code that is given a type can call its trait functions without holding a value.
    pub(super) fn name_families(&mut self, arguments: &[Ty]) {
        Ty::new(Head::Tuple, arguments).walk(&mut |part| {
            if let Head::Data(id) = part.head
                && self.context.defs.is_users(id)
            {
                let family = self.family(self.context.type_of(id));
                if !self.program.named_families.contains(&family) {
                    self.program.named_families.push(family);
                }
            }
        });
    }

    pub(super) fn family(&mut self, key: Ty) -> FamilyId {
        let next = FamilyId::new(self.families.len());
        *self.families.entry(key).or_insert(next)
    }

    fn add_type(&mut self, ty: Type) -> TypeId {
        self.program.types.push(ty);
        TypeId::new(self.program.types.len() - 1)
    }

    fn record(&mut self, fields: &[Ty], public: bool) -> Record {
        Record {
            fields: fields
                .iter()
                .enumerate()
                .map(|(index, &ty)| Field {
                    name: intern(&index.to_string()),
                    ty: self.type_id(ty),
                    public,
                    hidden: !public,
                })
                .collect(),
            ..Record::default()
        }
    }

    /// The fields of a struct or variant.
    fn named_record(&mut self, def: DefId, arguments: &[Ty]) -> Record {
        let fields = self.fields(def, arguments);
        let mut record = self.record(&fields, true);
        record
            .fields
            .iter_mut()
            .zip(self.context.defs[def].fields())
            .for_each(|(field, declaration)| field.name = declaration.name);
        record.repr = self.context.defs[def].shape().map(|fields| fields.repr).unwrap_or_default();
        self.program.has_packed_types |= record.repr.packed.is_some();
        record
    }

    pub(super) fn type_id(&mut self, ty: Ty) -> TypeId {
        if let Some(&known) = self.types.get(&ty) {
            return known;
        }
        if let Head::RawPointer(_) = ty.head {
            return self.type_id(Head::Data(self.context.core("ptr", "Raw")).into());
        }
        let id = self.add_type(Type::Opaque);
        self.types.insert(ty, id);
        let standard = if let Head::Data(def) = ty.head {
            self.context.core_name(def)
        } else if ty.head == Head::Str {
            "str"
        } else {
            ""
        };
        self.program.standard_types.extend((!standard.is_empty()).then_some((id, standard)));
        self.note_open_type(ty, id);
        self.program.types[id.index()] = match ty.head {
            _ if Self::is_too_large(&[ty]) => Type::Opaque,
            Head::Bool => Type::Int(IntType::BOOL),
            Head::Char => Type::Int(IntType::CHAR),
            Head::Int(int, _) => Type::Int(int),
            Head::Float(float) => Type::Float(float),
            Head::Str => Type::Array { element: self.type_id(Ty::byte()), length: Length::Dynamic },
            Head::Slice => {
                Type::Array { element: self.type_id(ty.arguments[0]), length: Length::Dynamic }
            }
            Head::Array => Type::Array {
                element: self.type_id(ty.arguments[0]),
                length: self.length(ty.arguments[1]),
            },
            Head::Reference(mutable) => {
                Type::Reference { mutable, pointee: self.type_id(ty.arguments[0]) }
            }
            Head::FunctionPointer => Type::FunctionPointer,
            Head::Tuple => {
                let repr = Repr { order: FieldOrder::Rust, ..Repr::default() };
                Type::Record(Record { repr, ..self.record(ty.arguments, true) })
            }
            Head::Never => Type::Enum(Vec::new()),
            Head::Closure(..) | Head::Function(_) => self.callable_type(ty),
            Head::Data(def) if let DefKind::Enum(variants) = &self.context.defs[def].kind => {
                let site = self.site_of(def);
                self.program.enum_sites.extend(site.map(|site| (id, site)));
                if def == self.context.core("option", "Option") {
                    self.program.standard_enums.insert(id, StandardEnum::Option);
                } else if def == self.context.core("result", "Result") {
                    self.program.standard_enums.insert(id, StandardEnum::Result);
                }
                self.enum_type(def, variants, ty)
            }
            Head::Data(def) => self.struct_type(def, ty, id),
            _ => Type::Opaque,
        };
        id
    }

    /// A witness must choose what a parameter stands for.
    fn note_open_type(&mut self, ty: Ty, id: TypeId) {
        match ty.head {
            Head::Parameter(..) => _ = self.program.caller_types.insert(id, CallerType::Parameter),
            Head::Data(def)
                if ty.has(crate::ty::HAS_PARAMETER) && self.context.defs[def].krate != STDLIB =>
            {
                let describe = |argument: &Ty| match argument.head {
                    Head::Parameter(owner, index)
                        if self.context.is_const_parameter(owner, index as usize) =>
                    {
                        Some(GenericArgument::ConstParameter)
                    }
                    Head::Parameter(..) => Some(GenericArgument::Other(self.type_id(*argument))),
                    _ => None,
                };
                let arguments = ty.arguments.iter().map(describe).collect::<Option<_>>();
                self.program.open_instances.extend(arguments.map(|arguments| (id, arguments)));
            }
            _ => {}
        }
    }

    /// Values of the type are called, and a caller may supply them.
    pub(super) fn note_callback(&mut self, ty: Ty, parameters: usize, result: Ty) {
        let [id, result] = [ty, result].map(|ty| self.type_id(ty));
        self.program.caller_types.insert(id, CallerType::Callback { parameters, result });
    }

    fn length(&mut self, length: Ty) -> Length {
        match length.head {
            Head::Number(number) => {
                number.magnitude.try_into().map_or(Length::Dynamic, Length::Known)
            }
            Head::Parameter(..) => Length::Parameter(self.const_parameter(length)),
            _ => Length::Dynamic,
        }
    }

    /// Whoever holds a closure or function can call it, and only its own code changes what it has
    /// captured.
    fn callable_type(&mut self, ty: Ty) -> Type {
        let family = self.family(ty);
        let function = self.function(if let Head::Closure(..) = ty.head {
            Instance::Closure(ty)
        } else {
            Instance::Pointer(ty)
        });
        self.program.entries_by_family.push((family, function));
        let captured = self.parts(ty);
        if self.runs_drop_code(ty) {
            let discard = self.function(Instance::Discard(ty));
            self.program.entries_by_family.push((family, discard));
        }
        Type::Record(Record {
            family: Some(family),
            role: Role::Guarded,
            ..self.record(&captured, false)
        })
    }

    fn enum_type(&mut self, def: DefId, variants: &[DefId], ty: Ty) -> Type {
        let family = (self.context.defs[def].krate != STDLIB)
            .then(|| self.family(self.context.type_of(def)));
        let discriminants = self.context.discriminants(def);
        let variant = |(&variant, discriminant): (&DefId, Option<Integer>)| {
            let mut record = Record { family, ..self.named_record(variant, ty.arguments) };
            // The stand-in's enums have the real ones' variants.
            if record.repr.order == FieldOrder::Unknown {
                record.repr.order = FieldOrder::Rust;
            }
            Variant {
                name: self.context.defs[variant].name,
                fields: self.add_type(Type::Record(record)),
                discriminant,
            }
        };
        Type::Enum(variants.iter().zip(discriminants).map(variant).collect())
    }

    fn struct_type(&mut self, def: DefId, ty: Ty, id: TypeId) -> Type {
        let context = self.context;
        let mut record = self.named_record(def, ty.arguments);
        record.site = self.site_of(def);
        record.is_wrapper = record.site.is_none() && record.fields.len() == 1;
        record.is_restricted = matches!(context.core_name(def), "NonZero" | "NonNull" | "CStr");
        record.form = match context.core_name(def) {
            "Box" | "Vec" => Form::Heap,
            "MaybeUninit" => Form::MaybeUninit,
            "Raw" => Form::RawPointer,
            _ if context.defs[def].is_union() => Form::Union,
            _ => Form::Fields,
        };
        match context.core_name(def) {
            "Cell" => record.role = Role::Cell,
            "Box" | "Vec" if self.holds(ty, &|part| part == ty, &mut FxHashSet::default()) => {
                record.role = Role::Recursive
            }
            "" => {
                let declared = context.field_types(def);
                for ((field, declaration), declared) in
                    record.fields.iter_mut().zip(context.defs[def].fields()).zip(declared.iter())
                {
                    field.hidden = declaration.visibility != Visibility::Public;
                    field.public =
                        !field.hidden || declared.has(HAS_PARAMETER) || record.form == Form::Union;
                }
                record.role = if record.fields.iter().all(|field| field.public) {
                    Role::Plain
                } else {
                    Role::Guarded
                };
                let family = self.family(context.type_of(def));
                if context.defs.is_users(def) && self.runs_drop_code(ty) {
                    let discard = self.function(Instance::Discard(ty));
                    self.program.entries_by_family.push((family, discard));
                }
                record.family = Some(family);
                self.structs.push((def, id));
            }
            _ => {}
        }
        Type::Record(record)
    }

    fn add_global(
        &mut self,
        key: Ty,
        ty: Ty,
        initializer: Option<Instance>,
        mutable: bool,
    ) -> GlobalId {
        let ty = self.type_id(ty);
        let initializer = initializer.map(|instance| self.function(instance));
        *self.globals.entry(key).or_insert_with(|| {
            self.program.globals.push(Global {
                site: None,
                ty,
                initializer,
                mutable,
                exposed: false,
                getter: None,
                shapes_types: false,
                is_in_handler: false,
            });
            GlobalId::new(self.program.globals.len() - 1)
        })
    }

    pub(super) fn const_parameter(&mut self, parameter: Ty) -> GlobalId {
        let Head::Parameter(owner, index) = parameter.head else {
            unreachable!("only parameters are unknown constants")
        };
        self.add_global(
            parameter,
            self.context.const_parameter_type(owner, index as usize),
            None,
            false,
        )
    }

    /// A constant or static.
    pub(super) fn global(&mut self, def: DefId, arguments: Vec<Ty>) -> GlobalId {
        let key = Ty::new(Head::Function(def), &arguments);
        if let Some(&known) = self.globals.get(&key) {
            return known;
        }
        let ty = self.normalize(self.context.type_of(def).substitute(&arguments));
        let kind = &self.context.defs[def].kind;
        let initializer = self.context.defs[def].body().map(|_| Instance::Item(def, arguments));
        let id = self.add_global(
            key,
            ty,
            initializer,
            matches!(kind, DefKind::Static { mutable: true, .. }),
        );
        self.program.globals[id.index()].site = self.site_of(def);
        self.named_globals.push((def, id));
        id
    }
}
