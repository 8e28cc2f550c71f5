//! The conditions in the declared types of parameters, which a function may assume.

use std::rc::Rc;

use super::Elaborator;
use super::arguments::Argument;
use crate::base::error::{ErrorKind, Result};
use crate::base::source_file::Span;
use crate::read::pvs::meaning::candidates::{Candidate, Global};
use crate::read::pvs::meaning::overloads::Referent;
use crate::read::pvs::text::syntax::{Binding, Declared, Expr, ExprKind, TypeExpr, TypeKind};
use crate::read::pvs::theories::library::PRELUDE;
use crate::read::pvs::theories::scope::{Actual, Place, Scope};
use crate::read::pvs::theories::ty::Ty;

/// The subtypes that an output names as they are.
const SIGNED: [&str; 5] = ["posreal", "nnreal", "nzreal", "negreal", "npreal"];

#[derive(Clone, Default)]
pub struct Conditions {
    /// Each condition that can be computed, with the parameter that it is about.
    pub tests: Vec<(usize, Span)>,
    /// The scalars that are integers. That is never assumed.
    pub integers: Vec<Place>,
    /// For each parameter, the prelude's name for its subtype, if it has one.
    pub names: Vec<Option<String>>,
    /// Whether these are all that the types say.
    pub is_complete: bool,
    subject: Option<Span>,
}

impl Conditions {
    pub fn new(is_complete: bool) -> Self {
        Conditions {
            is_complete,
            ..Conditions::default()
        }
    }
}

impl Elaborator<'_> {
    /// Adds the conditions on a parameter, whose value is at `place`.
    pub(super) fn parameter_conditions(
        &mut self,
        binding: &Binding,
        place: &Place,
        ty: &Ty,
        scope: &Scope,
        found: &mut Conditions,
    ) -> Result<()> {
        found.subject = Some(binding.declaration.clone());
        let (declared, there) = self.resolver.declared_type(binding, scope)?;
        found.names.push(self.signed_name(&declared, &there));
        self.binding_conditions(binding, place, ty, scope, found)
    }

    /// Whether the type of some constant with no definition says more than that it is made of
    /// reals and truth values. That is never assumed.
    pub fn has_constant_of_a_subtype(&mut self) -> bool {
        let constants: Vec<(Global, Ty)> = self
            .constants
            .iter()
            .map(|own| (own.global.clone(), own.ty.clone()))
            .collect();
        constants.into_iter().any(|(global, ty)| {
            let mut found = Conditions {
                subject: Some(global.declaration.span.clone()),
                ..Conditions::new(true)
            };
            let (place, scope) = (
                Place::named(&global.declaration.name),
                self.resolver.scope_of(&global),
            );
            let read = (global.declaration.constant())
                .and_then(|own| self.type_conditions(&own.result, &place, &ty, &scope, &mut found));
            read.is_err()
                || !found.is_complete
                || !found.tests.is_empty()
                || !found.integers.is_empty()
        })
    }

    /// The name of `declared`, if it is one of the prelude's `SIGNED` subtypes.
    fn signed_name(&self, declared: &TypeExpr, scope: &Scope) -> Option<String> {
        let TypeKind::Name(name, arguments) = &declared.kind else {
            return None;
        };
        let is_signed = arguments.is_empty() && SIGNED.contains(&&name.id[..]);
        let is_preludes = |candidate: &Candidate| candidate.global.theory == PRELUDE;
        (is_signed
            && self
                .resolver
                .nearest_types(name, scope)
                .iter()
                .all(is_preludes))
        .then(|| name.id.clone())
    }

    /// The conditions of a binding: those of its type, then its predicate.
    fn binding_conditions(
        &mut self,
        binding: &Binding,
        place: &Place,
        ty: &Ty,
        scope: &Scope,
        found: &mut Conditions,
    ) -> Result<()> {
        let (declared, there) = self.resolver.declared_type(binding, scope)?;
        self.descend(&binding.span, |this| {
            this.type_conditions(&declared, place, ty, &there, found)
        })?;
        match &binding.predicate {
            Some(predicate) => {
                let value = Actual::Value(place.clone(), ty.clone());
                let inner = scope.before_group(binding).with_local(&binding.name, value);
                let test = self.value(predicate, &Ty::Bool, &inner);
                found.add(test)
            }
            None => Ok(()),
        }
    }

    /// The conditions on the parts of a tuple or record. Returns the scope in which they have
    /// names.
    fn part_conditions(
        &mut self,
        parts: &[Binding],
        place: &Place,
        ty: &Ty,
        scope: &Scope,
        found: &mut Conditions,
    ) -> Result<Scope> {
        let mut inner = scope.clone();
        for (index, part) in parts.iter().enumerate() {
            // A record's fields are found by name, and a tuple's by order. `[real]` is no tuple:
            // its one part is the whole.
            let field = ty.fields().iter().position(|field| field.0 == part.name);
            let is_tuple = parts.len() > 1 && ty.fields().is_empty();
            let position = if is_tuple { Some(index) } else { field };
            let (place, ty) = position.map_or((place.clone(), ty), |at| {
                (place.part(at, ty), ty.parts()[at])
            });
            self.binding_conditions(part, &place, ty, &inner, found)?;
            inner = inner.with_local(&part.name, Actual::Value(place, ty.clone()));
        }
        Ok(inner)
    }

    fn type_conditions(
        &mut self,
        declared: &TypeExpr,
        place: &Place,
        ty: &Ty,
        scope: &Scope,
        found: &mut Conditions,
    ) -> Result<()> {
        match &declared.kind {
            TypeKind::Name(name, arguments) => {
                let mut nearest = self.resolver.nearest_types(name, scope);
                // A parameter of the theory hides the types of its name.
                nearest.retain(|_| name.theory.is_some() || scope.formal(&name.id).is_none());
                let [Candidate { global, .. }] = &nearest[..] else {
                    // With several types of this name, nothing is assumed.
                    found.is_complete &= nearest.is_empty() && scope.formal(&name.id).is_none();
                    return Ok(());
                };
                let Declared::Type {
                    parameters,
                    definition: Some(definition),
                    is_from,
                } = &*global.declaration.parsed()?
                else {
                    unreachable!("a type with no definition is opaque")
                };
                // `T: TYPE FROM real` is some unknown part of the reals, which we cannot test
                // for.
                found.is_complete &= !is_from;
                // A type such as `below(n)` has parameters, which stand for its arguments.
                let given = parameters.iter().zip(arguments);
                let inner = given.fold(self.resolver.scope_of(global), |inner, (p, a)| {
                    inner.with_local(&p.name, Actual::written(a, scope))
                });
                self.descend(&declared.span, |this| {
                    this.type_conditions(definition, place, ty, &inner, found)
                })
            }
            TypeKind::Subtype(bindings, predicate) => {
                // The supertype's conditions come first, as the predicate may be defined only
                // under them: think of `{x: posreal | 1 / x < 2}`.
                let inner = match &bindings[..] {
                    [only] => {
                        self.binding_conditions(only, place, ty, scope, found)?;
                        scope.with_local(&only.name, Actual::Value(place.clone(), ty.clone()))
                    }
                    _ => self.part_conditions(bindings, place, ty, scope, found)?,
                };
                let test = self.value(predicate, &Ty::Bool, &inner);
                found.add(test)
            }
            // The only such type in builtin.pvs is `(is_integer)`.
            TypeKind::Predicate(_) if scope.theory == PRELUDE => {
                found.integers.push(place.clone());
                Ok(())
            }
            TypeKind::Predicate(predicate) => {
                self.predicate_conditions(predicate, place, ty, scope, found)
            }
            TypeKind::Tuple(parts) | TypeKind::Record(parts) => self
                .part_conditions(parts, place, ty, scope, found)
                .map(drop),
            TypeKind::Extension(base, more) => [base, more].iter().try_for_each(|half| {
                // A subtype of a half would speak of a value that is not there.
                let mut plain = Conditions {
                    subject: found.subject.clone(),
                    ..Conditions::new(true)
                };
                let own = self.resolver.type_of(half, scope)?;
                self.type_conditions(half, place, &own, scope, &mut plain)?;
                found.is_complete &=
                    plain.is_complete && plain.tests.is_empty() && plain.integers.is_empty();
                Ok(())
            }),
            TypeKind::Function(..) | TypeKind::Enumeration(_) => {
                unreachable!("a parameter is made of reals and truth values")
            }
        }
    }

    /// The conditions of the type `(predicate)`: those of its domain, then itself.
    fn predicate_conditions(
        &mut self,
        predicate: &Rc<Expr>,
        place: &Place,
        ty: &Ty,
        scope: &Scope,
        found: &mut Conditions,
    ) -> Result<()> {
        // For `p(x: posreal): bool`, a value of type `(p)` is positive too.
        let function = Ty::Function(ty.clone().into(), Ty::Bool.into());
        if let ExprKind::Name(name) = &predicate.kind
            && let Ok(Referent::Global(global)) =
                self.resolver
                    .choose(name, &function, &predicate.span, scope)
            && let Declared::Constant(constant) = &*global.declaration.parsed()?
            && let [group] = &constant.parameters[..]
            && let [only] = &group[..]
        {
            self.binding_conditions(only, place, ty, &self.resolver.scope_of(&global), found)?;
        }
        // The predicate is applied to the value under a name that no text of PVS can have.
        let inner = scope.with_local("$", Actual::Value(place.clone(), ty.clone()));
        let argument = Argument::new(&Expr::name("$", &predicate.span), &inner, ty);
        let test = self.applied(predicate, &function, vec![argument], scope);
        found.add(test)
    }
}

impl Conditions {
    /// A condition that cannot be computed is not assumed, which only makes the theorem stronger.
    fn add(&mut self, test: Result<usize>) -> Result<()> {
        match test {
            Ok(test) => self
                .tests
                .extend(self.subject.clone().map(|span| (test, span))),
            // A limit was reached, which says nothing about the condition itself.
            Err(error) if error.kind() == ErrorKind::NoAnswer => return Err(error),
            Err(_) => self.is_complete = false,
        }

        Ok(())
    }
}
