//! From a PVS definition to a function of the program.
//!
//! The function takes the parameters of its theory first, so one function serves all instances.
//! It is made again only for other types, or if it reads a constant of one instance.

use std::rc::Rc;

use super::Elaborator;
use super::arguments::{Argument, pass};
use super::constants::Fixed;
use super::subtypes::Conditions;
use crate::base::error::Result;
use crate::base::source_file::Span;
use crate::program::{Field, Sort, Type};
use crate::read::pvs::meaning::candidates::Global;
use crate::read::pvs::outside;
use crate::read::pvs::text::syntax::{Binding, Constant, Expr};
use crate::read::pvs::theories::scope::{Actual, Place, Scope};
use crate::read::pvs::theories::ty::Ty;

/// A function of the program, and how to call the definition that it stands for.
#[derive(Clone)]
pub struct Function {
    pub global: Global,
    pub name: String,
    /// The types that its theory was given.
    pub type_actuals: Vec<Option<Ty>>,
    pub parameters: Vec<(String, Ty)>,
    /// How many parameters are the theory's, and then how many are in each pair of brackets.
    pub groups: Vec<usize>,
    pub result: Ty,
    pub conditions: Conditions,
    pub body: usize,
    /// The actuals of its theory that it was made for, unless they vary.
    pub instance: Option<Vec<Fixed>>,
    /// Whether it may be right for those actuals only.
    pub needs_instance: bool,
}

/// The type in a program, unless a function or an opaque type is part of it.
pub fn program_type(ty: &Ty) -> Option<Type> {
    match ty {
        Ty::Real => Some(Type::Scalar(Sort::Real.into())),
        Ty::Bool => Some(Type::Scalar(Sort::Bool.into())),
        Ty::Record(fields) if fields.len() > 1 => {
            let field = |(name, ty): &(String, Ty)| {
                Some(Field {
                    name: name.clone(),
                    ty: program_type(ty)?,
                })
            };
            Some(Type::Record(
                fields.iter().map(field).collect::<Option<_>>()?,
            ))
        }
        Ty::Tuple(_) | Ty::Record(_) => Some(Type::tuple(
            ty.parts()
                .into_iter()
                .map(program_type)
                .collect::<Option<_>>()?,
        )),
        Ty::Function(..) | Ty::Opaque(_) | Ty::Unknown(_) => None,
    }
}

pub fn first_order(ty: &Ty, span: &Span) -> Result<Type> {
    program_type(ty).ok_or_else(|| outside(&format!("a value of type {ty}"), span))
}

/// The parameters of a function, while they are being declared.
#[derive(Default)]
struct Parameters {
    /// Their names in the program, and their types.
    named: Vec<(String, Ty)>,
    /// For those that PVS declares, the binding and the scope that it is read in.
    declared: Vec<(Binding, Scope)>,
    groups: Vec<usize>,
}

impl Elaborator<'_> {
    /// The index of the function for a definition, which is made if it is new.
    pub(super) fn function(
        &mut self,
        global: &Global,
        constant: &Constant,
        span: &Span,
    ) -> Result<usize> {
        let mut type_actuals = Vec::new();
        for (index, formal) in self.library.formals(global.theory)?.iter().enumerate() {
            if formal.is_type {
                type_actuals.push(match &global.actuals {
                    Some(all) => self.resolver.type_given(&all[index])?,
                    None => None,
                });
            }
        }
        let instance = self.instance(global.theory, &global.actuals);
        let is_it = |f: &Function| {
            Rc::ptr_eq(&f.global.declaration, &global.declaration)
                && f.type_actuals == type_actuals
                && (!f.needs_instance || f.instance == instance)
        };
        let index = match self.functions.iter().rposition(is_it) {
            Some(known) => known,
            None => {
                // The new function has names of its own. The caller's come back even after an
                // error, since an assumption that cannot be translated is only left out.
                let outer = std::mem::take(&mut self.builder.frame);
                let function = self.descend(span, |this| {
                    this.define(global, constant, type_actuals, instance)
                });
                self.builder.frame = outer;
                self.functions.push(function?);
                self.functions.len() - 1
            }
        };
        // What calls a function that is right for one instance only is tied to that instance too.
        self.builder.frame.needs_instance |= self.functions[index].needs_instance;
        Ok(index)
    }

    /// Adds a parameter for `binding`, and returns what its name is to stand for.
    fn declare(
        &mut self,
        binding: &Binding,
        scope: &Scope,
        parameters: &mut Parameters,
    ) -> Result<(Place, Ty)> {
        let name = self.builder.frame.fresh(&binding.name);
        let (place, ty) = (
            Place::named(&name),
            self.resolver.binding_type(binding, scope)?,
        );
        parameters.named.push((name, ty.clone()));
        parameters.declared.push((binding.clone(), scope.clone()));
        Ok((place, ty))
    }

    /// Adds the parameters of `global`'s theory. Returns the scope in which they are its actuals.
    fn declare_formals(
        &mut self,
        global: &Global,
        type_actuals: &[Option<Ty>],
        instance: Option<&[Fixed]>,
        parameters: &mut Parameters,
    ) -> Result<Scope> {
        let (formals, scope) = (
            self.library.formals(global.theory)?,
            self.resolver.scope_of(global),
        );
        let mut actuals: Vec<Actual> = (0..formals.len()).map(Actual::Formal).collect();
        let mut types = type_actuals.iter();
        for (index, formal) in formals.iter().enumerate() {
            if formal.is_type {
                let given = types.next().cloned().flatten();
                actuals[index] = given.map_or(Actual::Formal(index), Actual::Type);
                continue;
            }
            // Its type may mention the parameters before it, as in `[B: real, T: {t: real | t >
            // B}]`.
            let before = scope
                .outermost(formal.position)
                .with_actuals(Some(actuals.clone().into()));
            let (place, ty) = self.declare(&formal.binding, &before, parameters)?;
            if let Some(instance) = instance {
                self.builder
                    .frame
                    .fixed
                    .insert(place.root.clone(), instance[index].clone());
            }
            actuals[index] = Actual::Value(place, ty);
        }
        parameters.groups.push(parameters.named.len());
        Ok(scope.with_actuals(Some(actuals.into())))
    }

    fn define(
        &mut self,
        global: &Global,
        constant: &Constant,
        type_actuals: Vec<Option<Ty>>,
        instance: Option<Vec<Fixed>>,
    ) -> Result<Function> {
        let (span, mut parameters) = (&global.declaration.span, Parameters::default());
        let mut scope =
            self.declare_formals(global, &type_actuals, instance.as_deref(), &mut parameters)?;
        for group in &constant.parameters {
            parameters.groups.push(group.len());
            for binding in group {
                let (place, ty) = self.declare(binding, &scope, &mut parameters)?;
                scope = scope.with_value(&binding.name, place, &ty);
            }
        }
        // A result that is a function takes further parameters, and the body is applied to them.
        let whole = self.resolver.type_of(&constant.result, &scope)?;
        let (mut result, mut arguments) = (&whole, Vec::new());
        while let Ty::Function(domain, range) = result {
            let name = self.builder.frame.fresh("argument");
            let inner = scope.with_value(&name, Place::named(&name), domain);
            arguments.push(Argument::new(&Expr::name(&name, span), &inner, domain));
            parameters.named.push((name, Ty::clone(domain)));
            parameters.groups.push(1);
            result = range;
        }
        for ty in parameters.named.iter().map(|(_, ty)| ty).chain([result]) {
            first_order(ty, span)?;
        }
        // The subtypes of those further parameters, and of type actuals, are not assumed.
        let mut conditions = Conditions::new(arguments.is_empty() && type_actuals.is_empty());
        if !arguments.is_empty() {
            let domains = self.resolver.domains(&constant.result, &scope)?;
            pass(&mut arguments, &domains, &whole, span)?;
        }
        let body = constant.body.as_ref().expect("it has a definition");
        let body = self.applied(body, &whole, arguments, &scope)?;
        if self.assumes_subtypes {
            for ((binding, scope), (name, ty)) in parameters.declared.iter().zip(&parameters.named)
            {
                self.parameter_conditions(
                    binding,
                    &Place::named(name),
                    ty,
                    scope,
                    &mut conditions,
                )?;
            }
        }
        Ok(Function {
            global: global.clone(),
            name: global.declaration.name.clone(),
            type_actuals,
            parameters: parameters.named,
            groups: parameters.groups,
            result: result.clone(),
            conditions,
            body,
            instance,
            needs_instance: self.builder.frame.needs_instance,
        })
    }
}
